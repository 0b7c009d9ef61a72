import type { Workspace } from '../kernels/workspace.js';
import type { Detector } from './detector.js';

/** A hit spoiled in either channel is left out of both, so that ratios between the channels stay true. */
function mergeChannels({ channels: [first, second] }: Workspace, isWeighted: boolean): void {
  for (let k = 0; k < first.flags.length; k++) {
    first.flags[k] |= second.flags[k];
    first.weights[k] = first.flags[k] ? 0 : isWeighted ? Math.min(first.weights[k], second.weights[k]) : 1;
  }
}

/** Runs a detector on each channel of the workspace. */
export function applyDetector(workspace: Workspace, detector: Detector, noisePower: (channel: number) => number): void {
  const { hits, gates, stride, intervalRatio, channels } = workspace;
  const isWeighted = detector.weighted ?? false;
  workspace.isWeighted = false;
  workspace.hasFlags = true;
  channels.forEach((planes, channel) => {
    if (isWeighted) planes.weights.fill(1);
    detector.clean({ hits, gates, stride, intervalRatio, ...planes, noisePower: () => noisePower(channel) });
  });
  if (channels.length === 2) mergeChannels(workspace, isWeighted);
  workspace.isWeighted = isWeighted || channels.length === 2;
  workspace.isAssessed = isWeighted;
}
