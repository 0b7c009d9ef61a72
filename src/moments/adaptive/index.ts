// The adaptive clutter filter. It leaves the samples alone, and rewrites the lags of the gates that hold clutter. That
// takes two steps, because an estimate of the noise needs the clutter gone, and restoring the rain needs the noise.
import { nyquistVelocity } from '../../core/physics.js';
import { QUALITY } from '../../core/quality.js';
import type { Radar } from '../../core/signal.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { ChannelLags } from '../fields.js';
import { Tables } from './tables.js';

/** Nothing slower than this, in units of the widest clutter, counts as moving. */
const SLOWEST_MOVING = 0.8;

/** The screen takes means over blocks of hits, in each of which the widest clutter turns by about a radian. */
function screenedBlocks({ hits, intervalRatio }: Workspace, widest: number): number {
  const blockHits = Math.max(4, 2 / (1 + intervalRatio) / widest);
  return Math.max(hits < 8 ? 1 : 2, Math.floor(hits / blockHits));
}

/** The first step, after R0 and R1 have been measured. It leaves them fit for estimating the noise. */
export function notchClutter(workspace: Workspace, radar: Radar, isHybrid: boolean): void {
  const { kernels, weightsAddress, quality } = workspace;
  const tables = workspace.remember('adaptive tables', () => new Tables(workspace));
  tables.prepareFor(nyquistVelocity(radar.frequencyHz, radar.prtSeconds));
  // The third kind of pairs serves only the hybrid width, or a stagger.
  const kinds = isHybrid || workspace.intervalRatio !== 1 ? 3 : 2;
  kernels.listSuspects(weightsAddress, screenedBlocks(workspace, tables.widest));
  kernels.notchSuspects(weightsAddress, kinds, SLOWEST_MOVING * tables.widest, quality.byteOffset, QUALITY.clutter);
}

/** The second step, after every other lag has been measured. Where the noise is unknown, none is taken off. */
export function restoreNotched({ kernels }: Workspace, [h, v]: readonly ChannelLags[]): void {
  kernels.restoreNotched(h.noise || 0, v?.noise || 0);
}
