import type { Ray } from '../../core/signal.js';

const MOST_COLUMNS = 2048;
const MOST_ROWS = 1024;

/** A ray, thinned to what a picture can show. */
export interface Column {
  readonly startSeconds: number;
  endSeconds: number;
  readonly nyquistMps: number;
  readonly rangeMetres: Float64Array;
  readonly gates: number;
  readonly powerDb: Float32Array;
  readonly velocityMps: Float32Array;
  /** The most flagged hits among the gates and dwells that a cell stands for, so that thinning hides none. */
  readonly flaggedHits: Float32Array;
}

export function columnOf(ray: Ray): Column {
  const gates = ray.rangeMetres.length;
  const every = Math.ceil(gates / MOST_ROWS);
  const isKept = (_: number, gate: number): boolean => gate % every === 0;
  const flaggedHits = new Float32Array(Math.ceil(gates / every));
  ray.flaggedHits.forEach((count, gate) => {
    const row = Math.floor(gate / every);
    flaggedHits[row] = Math.max(flaggedHits[row], count);
  });
  return {
    startSeconds: ray.timeSeconds,
    endSeconds: ray.timeSeconds + ray.hits * ray.radar.prtSeconds,
    nyquistMps: ray.nyquistMps,
    rangeMetres: every === 1 ? ray.rangeMetres : ray.rangeMetres.filter(isKept),
    gates,
    powerDb: ray.powerDb.filter(isKept),
    velocityMps: ray.velocityMps.filter(isKept),
    flaggedHits,
  };
}

/** Velocities cannot be averaged across a fold, so the earlier column stands for both. */
function absorb(earlier: Column, later: Column): void {
  earlier.endSeconds = later.endSeconds;
  earlier.flaggedHits.forEach((count, row) => {
    earlier.flaggedHits[row] = Math.max(count, later.flaggedHits[row] ?? 0);
  });
}

/** A run of any length in bounded memory: when it fills, it keeps every second column. */
export class RayHistory {
  columns: Column[] = [];
  private raysPerColumn = 1;
  private rays = 0;

  add(ray: Ray): void {
    if (this.rays++ % this.raysPerColumn !== 0) {
      absorb(this.columns[this.columns.length - 1], columnOf(ray));
      return;
    }
    if (this.columns.length === MOST_COLUMNS) {
      for (let k = 0; k < MOST_COLUMNS; k += 2) absorb(this.columns[k], this.columns[k + 1]);
      this.columns = this.columns.filter((_, k) => k % 2 === 0);
      this.raysPerColumn *= 2;
    }
    this.columns.push(columnOf(ray));
  }
}
