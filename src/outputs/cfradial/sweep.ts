import { median } from 'd3-array';
import { fold } from '../../core/physics.js';
import type { Ray } from '../../core/signal.js';

/** The fixed angle is the median over this many rays, where the source gives none. */
const MOST_RAYS = 2048;
const LEAST_MOVE_DEG = 0.2;

export const prtModeOf = ({ radar }: Ray): string =>
  radar.blocks?.mode === 'dual' ? 'dual' : radar.longPrtSeconds ? 'staggered' : 'fixed';

export function polarisationModeOf({ radar, zdrDb }: Ray): string {
  return radar.polarisation === 'alternating'
    ? 'hv_alt'
    : zdrDb
      ? 'hv_sim'
      : radar.invertHv
        ? 'vertical'
        : 'horizontal';
}

/** The rays of one sweep in a file. Its mode and angle may become clear only as they come. */
export class Sweep {
  lastIndex: number;
  /** The azimuths and the elevations of its steady rays, from the first ray's. */
  private readonly offsets: [number[], number[]] = [[], []];
  private statedAngleDeg = Number.NaN;

  constructor(
    readonly first: Ray,
    readonly firstIndex: number,
  ) {
    this.lastIndex = firstIndex;
  }

  /** Angles that come with the pulses and do not move are taken for a plan scan, as a slow one's would be. */
  get mode(): string {
    const { radar, azimuthDeg, elevationDeg } = this.first;
    if (radar.scanMode) return radar.scanMode;
    const [turn, rise] = this.offsets.map((degrees) => Math.max(...degrees) - Math.min(...degrees));
    if (rise > Math.max(turn, LEAST_MOVE_DEG)) return 'rhi';
    if (Math.abs(elevationDeg - 90) < LEAST_MOVE_DEG) return 'vertical_pointing';
    return !Number.isNaN(azimuthDeg) && azimuthDeg !== radar.azimuthDeg ? 'azimuth_surveillance' : 'pointing';
  }

  get fixedAngleDeg(): number {
    if (!Number.isNaN(this.statedAngleDeg)) return this.statedAngleDeg;
    const { azimuthDeg, elevationDeg } = this.first;
    const [turn, rise] = this.offsets.map((degrees) => median(degrees) ?? 0);
    return (this.mode.endsWith('rhi') ? (azimuthDeg + turn + 360) % 360 : elevationDeg + rise) || 0;
  }

  holds(ray: Ray): boolean {
    const { first } = this;
    const isSameMode =
      ray.radar.scanMode === first.radar.scanMode &&
      prtModeOf(ray) === prtModeOf(first) &&
      polarisationModeOf(ray) === polarisationModeOf(first);
    // Py-ART refuses a sweep whose Nyquist velocity varies.
    return isSameMode && Object.is(ray.sweep, first.sweep) && Math.abs(ray.nyquistMps / first.nyquistMps - 1) < 0.01;
  }

  add(ray: Ray, index: number): void {
    this.lastIndex = index;
    if (!Number.isNaN(ray.fixedAngleDeg)) this.statedAngleDeg = ray.fixedAngleDeg;
    if (ray.isTransition || this.offsets[0].length === MOST_RAYS) return;
    this.offsets[0].push(fold(ray.azimuthDeg - this.first.azimuthDeg, 180) || 0);
    this.offsets[1].push(fold(ray.elevationDeg - this.first.elevationDeg, 180) || 0);
  }
}
