// Makes dwells, and lends them to a test as the kernels see them.

import { expect } from 'vitest';
import { Channel } from '../../../src/interference/robust/channel.js';
import { Random } from '../../../src/simulate/random.js';
import { cleanDwell, kernels, lastWorkspace } from '../processor.js';
import { dwellOf, polar, times } from '../signals.js';
import { scaled, total } from './arithmetic.js';

export const STAGGER = { longPrtSeconds: 1.5e-3 };

/** Each source takes the random numbers and the dwell's shape, and returns a function of the gate and the hit. */
export function gatesOf(seed, gates, hits, ...sources) {
  const random = new Random(seed);
  const parts = sources.map((source) => source(random, gates, hits));
  return times(gates, (gate) => times(hits, (n) => total(parts.map((part) => part(gate, n)))));
}

const gaussian = (random) => polar(Math.sqrt(-Math.log(random.uniform())), random.phase());

/** A power is a number, or a function of the gate, the hit and the random numbers. */
const amplitudeOf = (power, ...place) => Math.sqrt(typeof power === 'function' ? power(...place) : power);

/** White along the hits. Each gate is the sum of `oversampling` samples, and shares all but one with the next. */
export const noise =
  (power = 1, oversampling = 1) =>
  (random, gates, hits) => {
    const rows = times(hits, () => times(gates + oversampling, () => gaussian(random)));
    return (gate, n) =>
      scaled(
        amplitudeOf(power, gate, n, random) / Math.sqrt(oversampling),
        total(rows[n].slice(gate, gate + oversampling)),
      );
  };

export const spikes = (power, share) => noise((_gate, _n, random) => (random.uniform() < share ? power : 0));

/** A tone in each gate, whose phase steps by up to `mostStep`. */
export const echo =
  (power, mostStep = Math.PI) =>
  (random, gates) => {
    const tones = times(gates, () => [random.phase(), mostStep * (2 * random.uniform() - 1)]);
    return (gate, n) => polar(amplitudeOf(power, gate, n, random), tones[gate][0] + n * tones[gate][1]);
  };

/** Samples of one size and any phase. */
export const keyed = (power) => (random) => (gate, n) => polar(amplitudeOf(power, gate, n, random), random.phase());

/** A plane as a list of hits for each gate. */
export const byGate = ({ gates, hits, stride }, plane) =>
  times(gates, (gate) => times(hits, (n) => plane[n * stride + gate]));

export function setByGate({ gates, hits, stride }, plane, valueAt) {
  for (let gate = 0; gate < gates; gate++) for (let n = 0; n < hits; n++) plane[n * stride + gate] = valueAt(gate, n);
}

export function samplesOf(block) {
  const q = byGate(block, block.q);
  return byGate(block, block.i).map((row, gate) => row.map((i, n) => [i, q[gate][n]]));
}

/**
 * Returns what `visit` does, given a surveyed `Channel` and the same channel in the oracle's form. The scratch memory
 * is first filled with `litter`, which by default makes every float a NaN.
 */
export function withChannel(gates, { radar, isRuledOut = () => false, litter = 0xff }, visit) {
  let result: unknown;
  const clean = (block) => {
    const scratch = lastWorkspace().scratch.robust.byteOffset;
    new Uint8Array(block.i.buffer, scratch, kernels().robustScratchBytes()).fill(litter);
    const channel = new Channel(block);
    setByGate(block, block.flags, (gate, n) => Number(isRuledOut(gate, n)));
    kernels().surveyCells();
    kernels().measureOversampling();
    kernels().compareBlocks();
    const { hits, intervalRatio } = block;
    const series = samplesOf(block);
    const allowed = byGate(block, block.flags).map((row) => row.map((flag) => !flag));
    const { stepFloor } = channel;
    result = visit(channel, { series, allowed, hits, intervalRatio, isStaggered: intervalRatio !== 1, stepFloor });
  };
  cleanDwell(dwellOf(gates, radar), { name: 'bench', weighted: true, clean });
  return result;
}

export function runFirstRound({ block }, filterTerms = 0, stillShare = 0.03) {
  const hasFlags = block.flags.includes(1);
  kernels().expectClutter(lastWorkspace().basis.byteOffset, 1, filterTerms, stillShare);
  kernels().judgeAlone(!hasFlags && kernels().screenChannel(), hasFlags);
}

export const outputOf = (block) => ({
  y: samplesOf(block),
  flags: byGate(block, block.flags),
  weights: byGate(block, block.weights),
});

/** Each value must be within `tolerance` of the one expected, or of its size where that is over 1. */
export function expectNear(actual, expected, tolerance = 1e-3) {
  const [values, targets] = [actual, expected].map((list) => [...list].flat());
  expect(values).toHaveLength(targets.length);
  const errors = targets.map((target, k) => Math.abs(values[k] - target) / Math.max(1, Math.abs(target)));
  expect(errors.reduce((worst, error) => Math.max(worst, error), 0)).toBeLessThan(tolerance);
}
