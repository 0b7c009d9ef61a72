// The adaptive clutter filter. It leaves the samples alone, and rewrites the lags of the gates that hold clutter. That
// takes two steps, because an estimate of the noise needs the clutter gone, and restoring the rain needs the noise.
import { nyquistVelocity } from '../../core/physics.js';
import { QUALITY } from '../../core/quality.js';
import type { Radar } from '../../core/signal.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { ChannelLags } from '../fields.js';
import { Bench } from './bench.js';
import { isMoving, judge, suspectGates } from './decide.js';
import { measureNotched, type NotchedGate } from './notched.js';
import { profilesOf, widestClutter } from './profiles.js';
import { restoreGate } from './restore.js';

const benchOf = (workspace: Workspace): Bench => workspace.remember('bench', () => new Bench(workspace));

/** The velocity of what the filter removed, in radians per PRT. The rows must still hold the unfiltered lags. */
function removedRadians({ lags }: Workspace, { gate, channels }: NotchedGate): number {
  let [real, imaginary] = [0, 0];
  channels.forEach(([left], channel) => {
    real += lags[channel].r1Real[gate] - (left.real || 0);
    imaginary += lags[channel].r1Imaginary[gate] - (left.imaginary || 0);
  });
  return Math.atan2(imaginary, real);
}

/** Writes R0 and R1 so that filtered noise has the level, and the scatter of coherence, of noise that was not filtered. */
function writeWhitened({ lags }: Workspace, bench: Bench, { gate, terms, channels }: NotchedGate): void {
  const passed = bench.expectNoise(terms, 0);
  channels.forEach(([{ power, real, imaginary }], channel) => {
    const level = power / passed.power;
    lags[channel].r0[gate] = level;
    lags[channel].r1Real[gate] = (real - level * passed.real) / Math.sqrt(passed.power);
    lags[channel].r1Imaginary[gate] = imaginary / Math.sqrt(passed.power);
  });
}

/** The first step, after R0 and R1 have been measured. It leaves them fit for estimating the noise. */
export function notchClutter(workspace: Workspace, radar: Radar, isHybrid: boolean): NotchedGate[] {
  const bench = benchOf(workspace);
  // Two digits are enough, and keep a PRT that wanders from filling the cache.
  const nyquistMps = Number(nyquistVelocity(radar.frequencyHz, radar.prtSeconds).toPrecision(2));
  const widest = widestClutter(bench.layout, nyquistMps);
  const profiles = workspace.remember(`profiles ${widest}`, () => profilesOf(bench.layout, nyquistMps));
  // The third kind of pairs serves only the hybrid width, or a stagger.
  const kinds = isHybrid || workspace.intervalRatio !== 1 ? 3 : 2;
  const found: NotchedGate[] = [];
  for (const gate of suspectGates(workspace, bench, widest)) {
    const verdict = judge(bench, profiles, gate);
    if (verdict.terms === 0) continue;
    const notched = measureNotched(bench, gate, workspace.channels.length, kinds, verdict);
    if (isMoving(bench, profiles, gate, verdict, removedRadians(workspace, notched), widest)) continue;
    writeWhitened(workspace, bench, notched);
    workspace.quality[gate] |= QUALITY.clutter;
    found.push(notched);
  }
  return found;
}

/** The second step, after every other lag has been measured. Where the noise is unknown, none is taken off. */
export function restoreNotched(
  workspace: Workspace,
  gates: readonly NotchedGate[],
  channels: readonly ChannelLags[],
): void {
  const bench = benchOf(workspace);
  const noises = channels.map(({ noise }) => noise || 0);
  for (const notched of gates) restoreGate(workspace, bench, notched, noises);
}
