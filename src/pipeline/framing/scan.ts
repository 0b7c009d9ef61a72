// Sweeps, volumes and transitions from the antenna's own motion, on top of what the source says of them.
import { fold, meanAngleDeg } from '../../core/physics.js';
import type { Dwell } from '../../core/signal.js';

/** The angle that a sweep holds may wander this far. The closest elevations in use are twice as far apart. */
const HELD_WITHIN_DEG = 0.2;
/** After a move, the antenna has settled when the held angle changes by less than this in a dwell. */
const SETTLED_DEG = 0.05;
/** Steady rays that cover less than this are part of a transition, and not a sweep. */
const LEAST_SWEEP_DEG = 2;
/** When the held azimuth or elevation has moved this far alone, the two have changed roles. RHIs lie far apart. */
const ROLE_CHANGE_DEG = [30, 5];

const AZIMUTH = 0;

interface Sweep {
  readonly start: readonly number[];
  heldDeg: number;
  steadyRays: number;
  /** Signed, over its steady rays. */
  sweptDeg: number;
  farthestDeg: number;
  isSettled: boolean;
}

const apart = (a: number, b: number): number => Math.abs(fold(a - b, 180));

export class ScanFollower {
  /** Which of azimuth and elevation is swept; undefined until the antenna has moved. */
  private swept: number | undefined;
  private sweep: Sweep | undefined;
  private last: { angles: number[]; stamped: number } | undefined;
  private addedSweeps = 0;
  private volume = { number: 0, firstDeg: Number.NaN, hasLeft: false };

  follow(dwell: Dwell): Dwell {
    const { stamps, hits, radar } = dwell;
    const { azimuthDeg, elevationDeg } = stamps;
    if (!azimuthDeg || Number.isNaN(azimuthDeg[0])) return dwell;
    const series = [azimuthDeg, elevationDeg ?? new Float64Array(hits)];
    const angles = series.map((degrees) => meanAngleDeg(degrees) || 0);
    const moves = series.map((degrees) => apart(degrees[hits - 1], degrees[0]) || 0);
    const stamped = stamps.sweep?.[0] ?? Number.NaN;
    const isFlagged = stamps.transition?.includes(1) ?? false;

    const sweep = this.sweepAt(angles, moves, stamped, radar.scanMode);
    const held = 1 - (this.swept ?? AZIMUTH);
    const drift = this.last && sweep.start !== angles ? apart(angles[held], this.last.angles[held]) : 0;
    sweep.isSettled ||= moves[held] < SETTLED_DEG && drift < SETTLED_DEG;
    const isTransition =
      isFlagged || !sweep.isSettled || (this.swept !== undefined && moves[held] > 2 * HELD_WITHIN_DEG);
    if (isTransition && sweep.steadyRays === 0) sweep.heldDeg = angles[held];
    if (!isTransition) this.addSteadyRay(sweep, angles, held);
    this.last = { angles, stamped };

    const all = (value: number): Float64Array => new Float64Array(hits).fill(value);
    const volume = stamps.volume?.[0] ?? Number.NaN;
    return {
      ...dwell,
      stamps: {
        ...stamps,
        sweep: all((stamped || 0) + this.addedSweeps),
        volume: all(Number.isNaN(volume) ? this.volume.number : volume),
        transition: all(Number(isTransition)),
      },
    };
  }

  /** The sweep that a ray at these angles is in. */
  private sweepAt(angles: number[], moves: number[], stamped: number, scanMode = ''): Sweep {
    const { sweep, last } = this;
    if (!sweep || !last || !Object.is(stamped, last.stamped)) {
      // A move that the antenna began before its number changed has started this sweep already.
      if (sweep && !this.isSweep(sweep) && sweep.steadyRays < 3 && sweep.start !== last?.angles && this.addedSweeps > 0)
        this.addedSweeps--;
      this.swept = scanMode.endsWith('rhi') ? 1 : /surveillance|sector|ppi/.test(scanMode) ? AZIMUTH : undefined;
      return this.begin(angles, true);
    }
    const travel = angles.map((angle, axis) => Math.max(moves[axis], apart(angle, sweep.start[axis])));
    if (this.swept === undefined && Math.max(...travel) > HELD_WITHIN_DEG) {
      this.swept = Number(travel[1] > travel[0]);
      sweep.heldDeg = sweep.start[1 - this.swept];
    }
    if (this.swept === undefined) return sweep;
    const [swept, held] = [this.swept, 1 - this.swept];
    if (!sweep.isSettled && travel[held] > ROLE_CHANGE_DEG[held] && travel[swept] < 1 && !scanMode) {
      this.swept = held;
      return this.begin(angles, true);
    }
    const step = fold(angles[swept] - last.angles[swept], 180);
    const hasLeft = sweep.steadyRays > 0 && apart(angles[held], sweep.heldDeg) > HELD_WITHIN_DEG;
    const reach = Math.abs(sweep.sweptDeg + step);
    const isOver =
      Number.isNaN(stamped) && (reach > 360 - Math.abs(step) / 2 || reach < sweep.farthestDeg - HELD_WITHIN_DEG);
    if (!hasLeft && !isOver) return sweep;
    if (this.isSweep(sweep)) this.addedSweeps++;
    return this.begin(angles, !hasLeft);
  }

  private isSweep({ farthestDeg }: Sweep): boolean {
    return farthestDeg >= LEAST_SWEEP_DEG;
  }

  private begin(start: number[], isSettled: boolean): Sweep {
    this.sweep = {
      start,
      heldDeg: start[1 - (this.swept ?? AZIMUTH)],
      steadyRays: 0,
      sweptDeg: 0,
      farthestDeg: 0,
      isSettled,
    };
    return this.sweep;
  }

  /** A volume begins when the antenna is back at the angle at which the last one began. */
  private addSteadyRay(sweep: Sweep, angles: number[], held: number): void {
    const { volume, last } = this;
    if (last && sweep.steadyRays > 0) sweep.sweptDeg += fold(angles[1 - held] - last.angles[1 - held], 180);
    sweep.farthestDeg = Math.max(sweep.farthestDeg, Math.abs(sweep.sweptDeg));
    sweep.heldDeg += fold(angles[held] - sweep.heldDeg, 180) / ++sweep.steadyRays;
    const isAtFirst = apart(sweep.heldDeg, volume.firstDeg) <= HELD_WITHIN_DEG;
    if (isAtFirst && volume.hasLeft) this.volume = { ...volume, number: volume.number + 1, hasLeft: false };
    else if (this.isSweep(sweep) && Number.isNaN(volume.firstDeg)) volume.firstDeg = sweep.heldDeg;
    else if (this.isSweep(sweep) && !isAtFirst) volume.hasLeft = true;
  }
}
