// Compares the verdicts of the kernels with the oracle's.

import { expect } from 'vitest';
import { robust } from '../../../src/index.js';
import { kernels } from '../processor.js';
import { count, minus } from './arithmetic.js';
import { outputOf, runFirstRound, withChannel } from './bench.js';
import { judgeAlone, judgeInCompany } from './rounds.js';

/**
 * Returns the oracle's verdict on each gate, and whether the kernels agree. Given `options`, the whole detector runs
 * with them; otherwise only the rounds do.
 */
export function compare(gates, { options, terms = 0, stillShare = 0.03, ...settings } = {}) {
  return withChannel(gates, settings, (channel, given) => {
    if (options) robust(options).clean(channel.block);
    else {
      runFirstRound(channel, terms, stillShare);
      kernels().judgeInCompany();
    }
    const output = outputOf(channel.block);
    return judgeInCompany(judgeAlone(given, terms, stillShare)).map((verdict, gate) => {
      const { flags, weights, y, echoPower } = verdict;
      const agrees = y.every(
        (sample, n) =>
          output.flags[gate][n] === flags[n] &&
          Math.abs(output.weights[gate][n] - weights[n]) < 0.01 &&
          Math.hypot(...minus(output.y[gate][n], sample)) < 0.02 * Math.sqrt(echoPower),
      );
      return { ...verdict, agrees };
    });
  });
}

export const taking = (verdicts, branch) => verdicts.filter(({ branches }) => branches.has(branch));

const differingShare = (verdicts) => count(verdicts, ({ agrees }) => !agrees) / verdicts.length;

/**
 * Rounding can tip a verdict that is on its threshold, so gates are counted, not asserted one by one. Each of `branches`
 * must have been taken by several gates, and those must agree as well as the rest.
 */
export function expectAgreement(verdicts, ...branches) {
  expect(count(verdicts, ({ flags }) => flags.includes(1)) / verdicts.length).toBeGreaterThan(0.2);
  expect(differingShare(verdicts)).toBeLessThan(0.01);
  for (const branch of branches) {
    expect(taking(verdicts, branch).length, branch).toBeGreaterThanOrEqual(4);
    expect(differingShare(taking(verdicts, branch)), branch).toBeLessThan(0.01);
  }
}
