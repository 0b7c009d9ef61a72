import { decibels, nyquistVelocity } from '../core/physics.js';
import type { Radar } from '../core/signal.js';
import { withTerms } from '../kernels/rows.js';
import type { LagRows, MomentRows, Workspace } from '../kernels/workspace.js';
import { refineWidths } from './hybrid-width.js';

/** One channel's lags, and its noise power in the workspace's unit; NaN where that is unknown. */
export interface ChannelLags {
  readonly lags: LagRows;
  readonly noise: number;
  /** Whether the lags run to R3, for the hybrid width. */
  readonly isHybrid?: boolean;
}

/** The five moments of a set of lags, whose R1 is over `intervalSeconds`. The result is the caller's to keep. */
export function momentsOf(
  workspace: Workspace,
  radar: Radar,
  { lags, noise, isHybrid }: ChannelLags,
  intervalSeconds = radar.prtSeconds,
): MomentRows {
  const { moments, scale, intervalRatio } = workspace;
  const nyquistMps = nyquistVelocity(radar.frequencyHz, intervalSeconds);
  workspace.kernels.moments(
    lags.r0.byteOffset,
    moments.byteOffset,
    noise,
    decibels(scale ** 2),
    nyquistMps,
    radar.swapIq ? 1 : -1,
    1 + intervalRatio,
  );
  if (isHybrid) refineWidths(workspace, lags, noise, nyquistMps);
  const rows = keptRows(workspace, 5);
  return { powerDb: rows[0], snrDb: rows[1], velocityMps: rows[2], widthMps: rows[3], sqi: rows[4] };
}

/** Copies of the first rows of the workspace's `moments`. They share one allocation, which is several times cheaper than one each. */
export function keptRows({ moments, gates, stride }: Workspace, count: number): Float32Array[] {
  const copy = moments.slice(0, count * stride);
  const rows = [];
  for (let start = 0; start < copy.length; start += stride) rows.push(copy.subarray(start, start + gates));
  return rows;
}

/** Copies of rows of gates, where the kernels can reach them. They last until the next moments are taken. */
export const stagedRows = ({ moments, gates, stride }: Workspace, ...rows: Float32Array[]): Float32Array[] =>
  rows.map((row, k) => {
    moments.set(row, k * stride);
    return moments.subarray(k * stride, k * stride + gates);
  });

const rangeTerms = new WeakMap<Float64Array, Float32Array>();

/** dBZ = SNR + the noise in dB + the calibration's offset + 20·log10(range in km). The range term is left out under 1 m. */
export function reflectivity(
  { engine }: Workspace,
  snrDb: Float32Array,
  noiseAndOffsetDb: number,
  rangeMetres: Float64Array,
): Float32Array {
  const rangeDb =
    rangeTerms.get(rangeMetres) ??
    Float32Array.from(rangeMetres, (metres) => (metres < 1 ? 0 : 20 * Math.log10(metres / 1000)));
  rangeTerms.set(rangeMetres, rangeDb);
  return withTerms(engine, snrDb, noiseAndOffsetDb, rangeDb);
}
