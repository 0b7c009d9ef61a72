import { type ClutterOptions, clutterTerms } from '../core/clutter-options.js';
import { decibels, unambiguousVelocity } from '../core/physics.js';
import type { Dwell, Radar, Ray } from '../core/signal.js';
import { isHybridWidth, type WidthOptions } from '../core/width-options.js';
import type { MomentRows, Workspace } from '../kernels/workspace.js';
import { notchClutter, restoreNotched } from './adaptive/index.js';
import { type CensorOptions, censor } from './censor.js';
import { filterClutter, type NoiseResponse } from './clutter.js';
import { depolarisation, meanSnrDb, measureAcross, signalRatioDb, simultaneousMoments } from './dual.js';
import { type ChannelLags, momentsOf, reflectivity } from './fields.js';
import { bridgeMissingPairs, completeLags, matchPairs, measureLags } from './lags.js';
import { alternatingMoments, measurePairedPowers, withoutLastPair } from './modes/alternating.js';
import { noiseOf } from './noise.js';
import { undoNotch } from './notch.js';
import { placeOf } from './place.js';
import { unfoldStagger } from './stagger.js';
import { markUntrusted } from './trust.js';

export type MomentOptions = ClutterOptions & WidthOptions & CensorOptions;

function completeChannel(
  workspace: Workspace,
  radar: Radar,
  channel: number,
  options: MomentOptions,
  filter: NoiseResponse,
  isHybrid: boolean,
): ChannelLags {
  const lags = workspace.lags[channel];
  const noise = noiseOf(workspace, radar, channel, filter);
  const isNotchUndone = options.clutter === 'regression' && !radar.longPrtSeconds;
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
  const isAlternating = radar.polarisation === 'alternating';
  if (isAlternating) measurePairedPowers(workspace);
  const isHybrid = isHybridWidth(options, workspace.intervalRatio !== 1);
  const isAdaptive = options.clutter === 'adaptive';
  if (isAdaptive) notchClutter(workspace, radar, isHybrid);
  const channels = workspace.channels.map((_, channel) =>
    completeChannel(workspace, radar, channel, options, filter, isHybrid),
  );
  if (isAlternating) withoutLastPair(workspace, () => measureAcross(workspace));
  else if (channels.length === 2) measureAcross(workspace);
  if (isAdaptive) restoreNotched(workspace, channels);
  if (isAdaptive && isAlternating) workspace.kernels.notchSamples(workspace.weightsAddress);
  return channels;
}

/** What a second channel adds to the moments of the first, or changes in them. */
function withSecondChannel(workspace: Workspace, radar: Radar, channels: readonly ChannelLags[], first: MomentRows) {
  if (radar.polarisation === 'cross') return { ...first, ldrDb: depolarisation(workspace, radar, channels) };
  const [h, v] = channels;
  const paired =
    radar.polarisation === 'alternating'
      ? alternatingMoments(workspace, radar, channels)
      : simultaneousMoments(workspace, radar, channels, first);
  const zdrDb = signalRatioDb(workspace, h, v, radar.zdrCorrectionDb);
  return { powerDb: first.powerDb, snrDb: meanSnrDb(workspace, h, v), zdrDb, ...paired };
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
  const moments = isDual ? withSecondChannel(workspace, radar, channels, first) : first;
  if (radar.longPrtSeconds) unfoldStagger(workspace, radar, radar.longPrtSeconds, moments.velocityMps);
  const filteredNoiseDb = decibels(channels[0].noise * workspace.scale ** 2);
  const noiseDb = filteredNoiseDb - decibels(filter.power);
  const offsetDb = radar.dbzOffsetDb ?? (radar.dbz0Db === undefined ? undefined : radar.dbz0Db - noiseDb);

  const ray: Ray = {
    dwell: dwell.index,
    radar,
    prtSeconds: radar.prtSeconds,
    nyquistMps: unambiguousVelocity(radar),
    noiseDb,
    invalidSamples: workspace.invalidSamples,
    carrier,
    gapsBefore: dwell.gapsBefore,
    rangeMetres: radar.rangeMetres,
    flaggedHits: flagCounts.slice(),
    quality: quality.slice(),
    dbz:
      offsetDb === undefined
        ? undefined
        : reflectivity(workspace, first.snrDb, filteredNoiseDb + offsetDb, radar.rangeMetres),
    ...placeOf(dwell),
    ...moments,
    ...(isDual && { noiseVDb: decibels((channels[1].noise * workspace.scale ** 2) / filter.power) }),
  };
  censor(workspace.engine, ray, options);
  return ray;
}
