import { type ClutterOptions, clutterTerms } from '../core/clutter-options.js';
import { decibels, fold, meanAngleDeg, unambiguousVelocity } from '../core/physics.js';
import type { Dwell, Radar, Ray } from '../core/signal.js';
import { isHybridWidth, type WidthOptions } from '../core/width-options.js';
import type { Workspace } from '../kernels/workspace.js';
import { notchClutter, restoreNotched } from './adaptive/index.js';
import { bridgeMissingPairs } from './bridge.js';
import { type CensorOptions, censor } from './censor.js';
import { filterClutter, type NoiseResponse } from './clutter.js';
import { combineChannels, measureAcross, polarimetry } from './dual.js';
import { type ChannelLags, momentsOf, reflectivity } from './fields.js';
import { completeLags, matchPairs, measureLags } from './lags.js';
import { undoNotch } from './notch.js';
import { noiseOf } from './ray-noise.js';
import { unfoldStagger } from './stagger.js';
import { markUntrusted } from './trust.js';

export type MomentOptions = ClutterOptions & WidthOptions & CensorOptions;

function completeChannel(
  workspace: Workspace,
  radar: Radar,
  channel: number,
  options: MomentOptions,
  filter: NoiseResponse,
): ChannelLags {
  const lags = workspace.lags[channel];
  const noise = noiseOf(workspace, radar, channel, filter);
  const isNotchUndone = options.clutter === 'regression' && !radar.longPrtSeconds;
  const isHybrid = isHybridWidth(options, workspace.intervalRatio !== 1);
  const wanted = [isHybrid ? 3 : 2, isNotchUndone || isHybrid ? Number.NaN : noise] as const;
  completeLags(workspace, channel, ...wanted);
  if (isNotchUndone) undoNotch(workspace, lags, clutterTerms(options, workspace.hits));
  matchPairs(workspace, channel, ...wanted);
  bridgeMissingPairs(workspace, channel);
  return { lags, noise, isHybrid };
}

/** Every lag and noise level that the moments need. */
function measureChannels(
  workspace: Workspace,
  radar: Radar,
  options: MomentOptions,
  filter: NoiseResponse,
): ChannelLags[] {
  for (const channel of workspace.channels.keys()) measureLags(workspace, channel);
  const notched = options.clutter === 'adaptive' ? notchClutter(workspace, radar) : [];
  const channels = workspace.channels.map((_, channel) => completeChannel(workspace, radar, channel, options, filter));
  if (channels.length === 2) measureAcross(workspace);
  if (notched.length > 0) restoreNotched(workspace, notched, channels);
  return channels;
}

/** Angles that come with the pulses outrank those of a fixed antenna. */
function pointingOf({ stamps, radar }: Dwell): Pick<Ray, 'azimuthDeg' | 'elevationDeg' | 'sweep' | 'fixedAngleDeg'> {
  const azimuthDeg = meanAngleDeg(stamps.azimuthDeg ?? []);
  const elevationDeg = fold(meanAngleDeg(stamps.elevationDeg ?? []), 180);
  return {
    azimuthDeg: Number.isNaN(azimuthDeg) ? (radar.azimuthDeg ?? azimuthDeg) : azimuthDeg,
    elevationDeg: Number.isNaN(elevationDeg) ? (radar.elevationDeg ?? elevationDeg) : elevationDeg,
    sweep: stamps.sweep?.[0] ?? Number.NaN,
    fixedAngleDeg: stamps.fixedAngleDeg?.[0] ?? Number.NaN,
  };
}

/** Filters clutter from the dwell in the workspace and takes its moments. */
export function measureRay(workspace: Workspace, dwell: Dwell, options: MomentOptions): Ray {
  const { radar } = dwell;
  const filter = filterClutter(workspace, options);
  const channels = measureChannels(workspace, radar, options, filter);
  const { flagCounts, quality } = workspace;
  workspace.kernels.countFlags(workspace.channels[0].flags.byteOffset, flagCounts.byteOffset, quality.byteOffset);
  const carrier = workspace.isAssessed
    ? markUntrusted(workspace, options.clutter === 'adaptive' || options.clutter === 'regression')
    : undefined;
  const first = momentsOf(workspace, radar, channels[0]);
  const isDual = channels.length === 2;
  const moments = isDual ? combineChannels(workspace, radar, channels, first) : first;
  if (radar.longPrtSeconds) unfoldStagger(workspace, radar, radar.longPrtSeconds, moments.velocityMps);
  const filteredNoiseDb = decibels(channels[0].noise * workspace.scale ** 2);

  const ray: Ray = {
    dwell: dwell.index,
    timeSeconds: dwell.stamps.timeSeconds[0],
    radar,
    hits: dwell.hits,
    nyquistMps: unambiguousVelocity(radar),
    noiseDb: filteredNoiseDb - decibels(filter.power),
    invalidSamples: workspace.invalidSamples,
    carrier,
    gapsBefore: dwell.gapsBefore,
    rangeMetres: radar.rangeMetres,
    flaggedHits: flagCounts.slice(),
    quality: quality.slice(),
    dbz:
      radar.dbzOffsetDb === undefined
        ? undefined
        : reflectivity(first.snrDb, filteredNoiseDb, radar.dbzOffsetDb, radar.rangeMetres),
    ...pointingOf(dwell),
    ...moments,
    ...(isDual && { noiseVDb: decibels((channels[1].noise * workspace.scale ** 2) / filter.power) }),
    ...(isDual && polarimetry(workspace, radar, channels)),
  };
  censor(ray, options);
  return ray;
}
