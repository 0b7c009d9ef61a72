// The kernels that the detector directs one by one.

import { expect, test } from 'vitest';
import { Engine } from '../../src/kernels/wasm.js';
import { Workspace } from '../../src/kernels/workspace.js';
import { Random } from '../../src/simulate/random.js';
import { kernels, lastWorkspace } from '../support/processor.js';
import { count, mean, power } from '../support/robust/arithmetic.js';
import {
  byGate,
  echo,
  expectNear,
  gatesOf,
  noise,
  runFirstRound,
  STAGGER,
  setByGate,
  withChannel,
} from '../support/robust/bench.js';
import * as packets from '../support/robust/packets.js';
import { pollGates } from '../support/robust/pairs.js';
import { lessPolynomial } from '../support/robust/polynomial.js';
import { judgeAlone } from '../support/robust/rounds.js';
import { survey } from '../support/robust/survey.js';
import { isThin } from '../support/robust/verdict.js';
import { times } from '../support/signals.js';

/** The profiles lie just after the cells, in rows of the same shape. */
const profileOf = (channel, block) => times(channel.block.hits, (n) => channel.cells(channel.block.hits + n)[block]);

/** Returns the oracle's blocks. */
const compareSurvey = (gates) =>
  withChannel(gates, {}, (channel, given) => {
    const blocks = survey(given);
    const [second, third] = channel.sharedMoments;
    const { oversampling, change } = channel;
    for (const [name, row] of Object.entries({ oversampling, change, second, third }))
      expectNear(
        row,
        blocks.map((block) => block[name]),
      );
    for (const [k, { cells, profile }] of blocks.entries()) {
      expectNear(
        cells.map((_, n) => channel.cells(n)[k]),
        cells,
      );
      expectNear(profileOf(channel, k), profile);
    }
    return blocks;
  });

test.each([3, 4, 9, 32, 65])('the survey tells a gradual change from a step and from none, in %i hits', (hits) => {
  const shapes = [() => 1, (n) => 100 ** (n / hits), (n) => (n < hits / 2 ? 1 : 100), (n) => (n === 1 ? 1e3 : 1)];
  const blocks = compareSurvey(
    gatesOf(
      hits,
      16 * 13 + (hits % 16),
      hits,
      noise((gate, n) => shapes[Math.min(3, Math.floor(gate / 48))](n)),
    ),
  );
  if (hits >= 32) expect([1, 4, 7, 11].map((block) => blocks[block].change)).toEqual([0, 1, -1, 0]);
  expect(blocks[11].third).toBeGreaterThan(1);
});

test('a cell is within 0.06 of the mean of ln power, above the floor that the step sets', () => {
  const gates = gatesOf(1, 16, 12, noise(0.5)).map((x) => x.map((sample) => sample.map(Math.round)));
  compareSurvey(gates);
  withChannel(gates, {}, (channel, { series, stepFloor }) => {
    expect(stepFloor).toBeGreaterThan(0);
    const exact = times(12, (n) => mean(series.map((x) => Math.log(power(x[n]) + stepFloor))));
    expectNear(
      exact.map((log, n) => channel.cells(n)[0] - log),
      exact.map(() => 0),
      0.06,
    );
  });
});

test('the survey measures oversampling, and is not misled by an offset', () => {
  const measured = (...sources) => compareSurvey(gatesOf(1, 70, 40, ...sources)).map((block) => block.oversampling);
  expect(Math.max(...measured(noise()))).toBe(1);
  expect(Math.min(...measured(noise(1, 4)))).toBeGreaterThan(2.5);
  expect(Math.max(...measured(noise(), () => () => [30, 0]))).toBeLessThan(1.1);
  expect(Math.min(...measured(noise(1, 400)))).toBe(32);
});

test('the padding does not lower the oversampling of the last block', () => {
  const gates = gatesOf(1, 33, 40, noise(1, 12));
  const [whole, cut] = [gates, gates.slice(0, 32)].map((some) =>
    withChannel(some, {}, (channel) => channel.oversampling[1]),
  );
  expect(cut / whole).toBeCloseTo(1, 1);
});

function expectPoll(channel, isSelective, given) {
  const { voters, ofVoters, ofAll } = pollGates(given);
  expect(kernels().pollGates(isSelective)).toBe(voters);
  expectNear(channel.hitRow(0), ofVoters);
  expectNear(channel.hitRow(1), ofAll);
  expect(voters).toBeGreaterThan(0);
  if (!isSelective) expect(voters).toBeLessThan(given.series.length);
}

test.each([
  ['uniform', 48, undefined],
  ['short', 16, undefined],
  ['staggered', 32, STAGGER],
])('the poll agrees with its scalar form: %s', (_, hits, radar) => {
  const blanked = echo((gate, n) => (gate % 16 < 6 && n % 8 > 2 ? 1e3 : 0));
  const gates = gatesOf(
    1,
    43,
    hits,
    noise((gate, n) => Number(gate !== 9 && n !== 1)),
    blanked,
  );
  withChannel(gates, { radar }, (channel, given) => {
    expectPoll(channel, false, given);
    runFirstRound(channel);
    const groups = judgeAlone(given, 0, 0.03);
    const isAsked = groups.map((group) => group.some(({ counts }) => counts.clean < 0.78 * hits));
    expect(isAsked).toContain(false);
    expectPoll(channel, true, { ...given, series: given.series.filter((_, gate) => isAsked[gate >> 2]) });
  });
});

test.each([
  [64, 16, 1, undefined],
  [77, 18, 3, STAGGER],
  [50, 7, 1, undefined],
  [35, 13, 2, undefined],
])('the packet kernels agree with their scalar forms, on %i gates of %i hits', (gates, hits, oversampling, radar) => {
  const link = noise((gate, n) => ((gate + 23 * n) % 60 < 25 ? 20 : 0), oversampling);
  const settings = { radar, isRuledOut: (_, n) => n === 2 };
  withChannel(gatesOf(1, gates, hits, noise(1, oversampling), link), settings, (channel, given) => {
    const { block } = channel;
    const compareFit = (earlier) => {
      kernels().sumAboutPackets();
      const sums = packets.sumAboutPackets(given, byGate(block, block.weights));
      expectNear(
        times(gates, (gate) => times(4, (row) => channel.gateRow(row)[gate])),
        sums,
      );
      kernels().fitLink(earlier !== undefined);
      const model = packets.fitLink(sums, given.stepFloor, earlier);
      const ratios = [...channel.gateRow(4)].map((P, gate) => P / model.cleanPowers[gate]);
      expectNear([...ratios, kernels().linkLevel.value / model.level], Array(gates + 1).fill(1));
      expect(kernels().linkDuty.value).toBeCloseTo(model.duty, 4);
      return model;
    };
    kernels().startFromWeakestCells();
    expect(byGate(block, block.weights)).toEqual(packets.startFromWeakestCells(given, survey(given)));
    const model = compareFit();

    kernels().judgePackets(0.02, 0.04);
    const chances = byGate(block, block.weights);
    expectNear(chances, packets.judgePackets(given, survey(given), model, 0.02, 0.04));
    expect(channel.oversampling[0] > 1.2).toBe(oversampling > 1);
    expect(kernels().packetGates(150)).toBeCloseTo(packets.packetGates(chances, 150), 1);
    compareFit(model);

    kernels().testPacketPairs();
    expectNear(channel.gateRow(0), packets.testPacketPairs(given, chances));

    const limits = times(gates, (gate) => [0.5, 0.25, 0.5, 0, 2][gate % 5]);
    channel.gateRow(0).set(limits);
    kernels().ruleOutPackets();
    expect(byGate(block, block.flags)).toEqual(packets.ruleOutPackets(given, chances, limits));
    expect(mean(chances.flat().map((chance) => Number(chance < 0.5)))).toBeCloseTo(0.4, 0.5);
  });
});

test.each([
  [8, 1],
  [24, 1],
  [64, 1],
  [32, 1.5],
  [96, 1.5],
])('thin gates are marked and flags are counted, with %i hits and intervals in the ratio %f', (hits, ratio) => {
  const workspace = new Workspace(new Engine(), { hits, gates: 201, channelCount: 1, intervalRatio: ratio });
  const {
    channels: [{ i, q, weights, flags }],
    lags: [lags],
    quality,
    flagCounts,
  } = workspace;
  const random = new Random(hits);
  setByGate(workspace, weights, (gate) => (random.uniform() < gate / 250 ? Math.min(1, 0.5 + random.uniform()) : 0));
  workspace.kernels.weightedPulsePair(i.byteOffset, q.byteOffset, weights.byteOffset, lags.r0.byteOffset);
  const coherences = times(201, (gate) => (gate % 10 ? random.uniform() : Number.NaN));
  lags.r0.set(coherences.map((coherence) => (coherence ? 5 : 0)));
  lags.r1Real.set(coherences.map((coherence) => 3 * Math.sqrt(coherence || 0)));
  lags.r1Imaginary.set(coherences.map((coherence) => -4 * Math.sqrt(coherence || 0)));
  quality.fill(2);
  workspace.kernels.markThinGates(weights.byteOffset, lags.r0.byteOffset, quality.byteOffset, 8);
  const rows = byGate(workspace, weights);
  const thin = rows.map((row, gate) => isThin(row, coherences[gate], ratio !== 1));
  expect([...quality]).toEqual(thin.map((isSo) => (isSo ? 10 : 2)));
  expect(new Set(thin).size).toBe(2);
  const savedByCoherence = count(rows, (row, gate) => !thin[gate] && isThin(row, 0, ratio !== 1));
  if (hits > 8) expect(savedByCoherence).toBeGreaterThan(3);

  workspace.hasFlags = true;
  setByGate(workspace, flags, (gate, n) => Number(n < gate % 9));
  quality.fill(2);
  workspace.kernels.countFlags(flags.byteOffset, flagCounts.byteOffset, quality.byteOffset);
  expect([...flagCounts]).toEqual(times(201, (gate) => gate % 9));
  expect([...quality]).toEqual(times(201, (gate) => (gate % 9 ? 3 : 2)));
});

test('the survey sees cluttered gates less a polynomial, and the others as they came', () => {
  const random = new Random(3);
  const gates = times(37, (gate) =>
    times(24, (n) => {
      const sample = Float64Array.of(gate % 3 ? 0 : 30 + n, gate % 3 ? 0 : (n * n) / 20);
      random.addNoise(sample, 0, 1);
      return [...sample];
    }),
  );
  withChannel(gates, {}, (channel, { series }) => {
    expect(kernels().lookUnderClutter(lastWorkspace().basis.byteOffset, 4)).toBeTruthy();
    const [i, q] = channel.surveyed;
    series.forEach((x, gate) => {
      const expected =
        gate % 3
          ? x
          : lessPolynomial(
              x,
              x.map(() => 1),
              4,
            );
      const at = (n) => n * channel.block.stride + gate;
      expectNear(
        x.flatMap((_, n) => [i[at(n)], q[at(n)]]),
        expected.flat(),
      );
    });
  });
});
