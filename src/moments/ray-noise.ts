import { powerRatio } from '../core/physics.js';
import type { Radar } from '../core/signal.js';
import type { Workspace } from '../kernels/workspace.js';
import { type NoiseResponse, UNFILTERED } from './clutter.js';
import { measureLags } from './lags.js';
import { estimateNoise } from './noise.js';

/** The noise power of a channel in the workspace's unit, after `filter`. Its lags must have been measured. */
export function noiseOf(workspace: Workspace, radar: Radar, channel: number, filter: NoiseResponse): number {
  const givenDb = radar.noiseDb?.[channel];
  if (givenDb === undefined)
    return estimateNoise(workspace.lags[channel], workspace.hits, filter, workspace.intervalRatio !== 1);
  return (powerRatio(givenDb) * filter.power) / workspace.scale ** 2;
}

/** The noise power of a channel as it stands, for a detector that asks. */
export function measureNoise(workspace: Workspace, radar: Radar, channel: number): number {
  if (!radar.noiseDb) measureLags(workspace, channel);
  return noiseOf(workspace, radar, channel, UNFILTERED);
}
