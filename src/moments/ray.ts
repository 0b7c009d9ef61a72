import { decibels, nyquistVelocity, powerRatio } from '../core/physics.js';
import type { Dwell, Radar, Ray } from '../core/signal.js';
import { kernels } from '../kernels/wasm.js';
import type { Workspace } from '../kernels/workspace.js';
import { type CensorOptions, censor } from './censor.js';
import { type ClutterOptions, filterClutter, type NoiseResponse, UNFILTERED } from './clutter.js';
import { measureLags, measureSecondLag } from './lags.js';
import { estimateNoise } from './noise.js';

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

/** Filters clutter from the dwell in the workspace and takes its moments. */
export function measureRay(workspace: Workspace, dwell: Dwell, options: MomentOptions): Ray {
  const { radar } = dwell;
  const filter = filterClutter(workspace, options);
  const lags = measureLags(workspace, 0);
  measureSecondLag(workspace, 0);
  const noise = noiseOf(workspace, radar, 0, filter);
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
    powerDb: moments.powerDb.slice(),
    snrDb: moments.snrDb.slice(),
    velocityMps: moments.velocityMps.slice(),
    widthMps: moments.widthMps.slice(),
    sqi: moments.sqi.slice(),
    flaggedHits: flagCounts.slice(),
  };
  censor(ray, options);
  return ray;
}
