import { meanPrt } from '../core/physics.js';
import type { Ray } from '../core/signal.js';

// No more than a plot has pixels, so that drawing drops nothing.
const MOST_COLUMNS = 860;
const MOST_ROWS = 200;

/** A ray, thinned to what a picture can show. */
export interface Column {
  readonly startSeconds: number;
  endSeconds: number;
  readonly nyquistMps: number;
  readonly rangeMetres: Float64Array;
  readonly gates: number;
  readonly powerDb: Float32Array;
  readonly velocityMps: Float32Array;
  /** Empty with one channel. */
  readonly zdrDb: Float32Array;
  /** The most flagged hits among the gates and dwells that a cell stands for, so that thinning hides none. */
  readonly flaggedHits: Float32Array;
  /** Likewise, every bit that any of them has. */
  readonly quality: Uint8Array;
  /** With one gate: its Doppler spectrum in dB, from minus the Nyquist velocity upwards. */
  readonly spectrumDb?: Float32Array;
}

/** Each row shows the strongest of the gates that it stands for, so that thinning hides no target. */
export function columnOf(ray: Ray): Column {
  const gates = ray.rangeMetres.length;
  const every = Math.ceil(gates / MOST_ROWS);
  const rows = Math.ceil(gates / every);
  const column = {
    startSeconds: ray.timeSeconds,
    endSeconds: ray.timeSeconds + ray.hits * meanPrt(ray.radar),
    nyquistMps: ray.nyquistMps,
    rangeMetres: new Float64Array(rows),
    gates,
    powerDb: new Float32Array(rows),
    velocityMps: new Float32Array(rows),
    zdrDb: new Float32Array(ray.zdrDb ? rows : 0),
    flaggedHits: new Float32Array(rows),
    quality: new Uint8Array(rows),
  };
  const { rangeMetres, powerDb, flaggedHits, quality } = ray;
  for (let row = 0, first = 0; row < rows; row++, first += every) {
    const end = Math.min(gates, first + every);
    let strongest = first;
    for (let gate = first; gate < end; gate++) {
      column.rangeMetres[row] += rangeMetres[gate] / (end - first);
      if (flaggedHits[gate] > column.flaggedHits[row]) column.flaggedHits[row] = flaggedHits[gate];
      column.quality[row] |= quality[gate];
      if (powerDb[gate] > powerDb[strongest] || Number.isNaN(powerDb[strongest])) strongest = gate;
    }
    column.powerDb[row] = powerDb[strongest];
    column.velocityMps[row] = ray.velocityMps[strongest];
    if (ray.zdrDb) column.zdrDb[row] = ray.zdrDb[strongest];
  }
  return column;
}

/** Velocities cannot be averaged across a fold, so the earlier column stands for both. */
function absorb(earlier: Column, later: Column): void {
  earlier.endSeconds = later.endSeconds;
  earlier.flaggedHits.forEach((count, row) => {
    earlier.flaggedHits[row] = Math.max(count, later.flaggedHits[row] ?? 0);
    earlier.quality[row] |= later.quality[row] ?? 0;
  });
}

/** A run of any length in bounded memory: when it fills, it keeps every second column. */
export class RayHistory {
  columns: Column[] = [];
  private raysPerColumn = 1;
  private rays = 0;

  add(ray: Ray, spectrumOf?: () => Float32Array): void {
    if (this.rays++ % this.raysPerColumn !== 0) {
      absorb(this.columns[this.columns.length - 1], columnOf(ray));
      return;
    }
    if (this.columns.length === MOST_COLUMNS) {
      for (let k = 0; k < MOST_COLUMNS; k += 2) absorb(this.columns[k], this.columns[k + 1]);
      this.columns = this.columns.filter((_, k) => k % 2 === 0);
      this.raysPerColumn *= 2;
    }
    this.columns.push({ ...columnOf(ray), spectrumDb: spectrumOf?.() });
  }
}
