import { type ClutterOptions, clutterTerms } from '../core/clutter-options.js';
import { decibels, nyquistVelocity, powerRatio } from '../core/physics.js';
import type { Dwell, Radar, Ray } from '../core/signal.js';
import { kernels } from '../kernels/wasm.js';
import type { Workspace } from '../kernels/workspace.js';
import { type CensorOptions, censor } from './censor.js';
import { filterClutter, type NoiseResponse, UNFILTERED } from './clutter.js';
import { measureLags, measureSecondLag } from './lags.js';
import { estimateNoise } from './noise.js';
import { undoNotch } from './notch.js';

export type MomentOptions = ClutterOptions & CensorOptions;

/** The noise power of a channel in the workspace's unit, after `filter`. Its lags must have been measured. */
function noiseOf(workspace: Workspace, radar: Radar, channel: number, filter: NoiseResponse): number {
  const givenDb = radar.noiseDb?.[channel];
  if (givenDb === undefined) return estimateNoise(workspace.lags[channel], workspace.hits, filter);
  return (powerRatio(givenDb) * filter.power) / workspace.scale ** 2;
}

/** The noise power of a channel as it stands, for a detector that asks. */
export function measureNoise(workspace: Workspace, radar: Radar, channel: number): number {
  if (!radar.noiseDb) measureLags(workspace, channel);
  return noiseOf(workspace, radar, channel, UNFILTERED);
}

/** Copies that share one allocation, which is several times cheaper than one each. */
function copyRows(rows: readonly Float32Array[]): Float32Array[] {
  const gates = rows[0].length;
  const all = new Float32Array(rows.length * gates);
  return rows.map((row, k) => {
    all.set(row, k * gates);
    return all.subarray(k * gates, (k + 1) * gates);
  });
}

/** Filters clutter from the dwell in the workspace and takes its moments. */
export function measureRay(workspace: Workspace, dwell: Dwell, options: MomentOptions): Ray {
  const { radar } = dwell;
  const filter = filterClutter(workspace, options);
  const lags = measureLags(workspace, 0);
  const noise = noiseOf(workspace, radar, 0, filter);
  const hasNotch = options.clutter === 'regression';
  measureSecondLag(workspace, 0, hasNotch ? Number.NaN : noise);
  if (hasNotch) undoNotch(workspace, lags, clutterTerms(options, dwell.hits));
  const nyquistMps = nyquistVelocity(radar.frequencyHz, radar.prtSeconds);
  const scaleDb = decibels(workspace.scale ** 2);
  const { moments, flagCounts } = workspace;
  kernels().moments(
    lags.r0.byteOffset,
    moments.powerDb.byteOffset,
    noise,
    scaleDb,
    nyquistMps,
    radar.swapIq ? 1 : -1,
    2,
  );
  kernels().countFlags(workspace.channels[0].flags.byteOffset, flagCounts.byteOffset);

  const [powerDb, snrDb, velocityMps, widthMps, sqi, flaggedHits] = copyRows([...Object.values(moments), flagCounts]);
  const ray: Ray = {
    dwell: dwell.index,
    timeSeconds: dwell.stamps.timeSeconds[0],
    radar,
    hits: dwell.hits,
    nyquistMps,
    noiseDb: decibels(noise / filter.power) + scaleDb,
    invalidSamples: workspace.invalidSamples,
    gapsBefore: dwell.gapsBefore,
    rangeMetres: radar.rangeMetres,
    powerDb,
    snrDb,
    velocityMps,
    widthMps,
    sqi,
    flaggedHits,
  };
  censor(ray, options);
  return ray;
}
