import { range } from 'd3-array';
import { InputError } from '../core/errors.js';
import { fullScale } from '../core/iq.js';
import { powerRatio } from '../core/physics.js';
import type { Dwell } from '../core/signal.js';
import { excludeUnusableHits } from '../kernels/transfer.js';
import type { Workspace } from '../kernels/workspace.js';
import { type Detector, noteLender, summingCleaners } from './detector.js';

function mergeChannels({ kernels, channels: [h, v] }: Workspace, isWeighted: boolean): void {
  kernels.mergeVerdicts(h.flags.byteOffset, h.weights.byteOffset, v.flags.byteOffset, v.weights.byteOffset, isWeighted);
  kernels.keepCommonMarks(h.summedGroups.byteOffset, v.summedGroups.byteOffset);
}

/** Runs a detector on each channel of the dwell in the workspace. */
export function applyDetector(
  workspace: Workspace,
  dwell: Dwell,
  detector: Detector,
  noisePower: (channel: number) => number,
): void {
  const { hits, gates, stride, intervalRatio, channels, quality, scale } = workspace;
  const { radar, stamps } = dwell;
  const [samples] = dwell.channels;
  const unusableHits = stamps.unusable?.includes(1) ? range(hits).filter((hit) => stamps.unusable?.[hit] === 1) : [];
  const isWeighted = detector.weighted ?? false;
  const step = (samples instanceof Float32Array ? (dwell.step ?? 0) : 1 / fullScale(samples)) / scale;
  noteLender(workspace);
  workspace.isWeighted = false;
  workspace.hasFlags = true;
  channels.forEach(({ i, q, flags, weights }, channel) => {
    if (isWeighted) workspace.kernels.resetWeights(weights.byteOffset);
    const returned: unknown = detector.clean({
      hits,
      gates,
      stride,
      intervalRatio,
      i,
      q,
      flags,
      weights,
      quality,
      step,
      unusableHits,
      givenNoisePower: powerRatio(radar.noiseDb?.[channel] ?? Number.NaN) / scale ** 2,
      noisePower: () => noisePower(channel),
    });
    if (returned instanceof Promise)
      throw new InputError(
        `The clean() of detector ${detector.name} must not be async: its block is lent only for the call.`,
      );
  });
  if (channels.length === 2) mergeChannels(workspace, isWeighted);
  workspace.isWeighted = isWeighted || channels.length === 2;
  workspace.isAssessed = isWeighted;
  workspace.hasSummedGroups = isWeighted && summingCleaners.has(detector.clean);
  excludeUnusableHits(workspace, dwell);
}
