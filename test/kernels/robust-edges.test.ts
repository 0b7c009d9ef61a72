// What must hold of the kernels whatever the dwell's shape and contents.

import { expect, test } from 'vitest';
import { robust } from '../../src/index.js';
import { kernels, lastWorkspace } from '../support/processor.js';
import { mean } from '../support/robust/arithmetic.js';
import { echo, gatesOf, noise, outputOf, runFirstRound, spikes, withChannel } from '../support/robust/bench.js';
import { times } from '../support/signals.js';

const isUnderPacket = (gate, n) => (gate + 67 * n) % 200 < 120;
const LINK = noise((gate, n) => (isUnderPacket(gate, n) ? 30 : 0));

const CONTENTS = {
  zeros: [noise(0)],
  constant: [() => () => [3, -4]],
  spiky: [noise(), echo(1e3, 0.2), spikes(1e5, 0.1)],
  sparse: [spikes(1, 0.1)],
  busy: [noise(), LINK],
  blanked: [echo((_, n) => (n % 4 ? 1 : 0))],
  wild: [noise((_gate, _n, random) => 10 ** (60 * random.uniform() - 48))],
  steep: [echo((gate, n) => 10 ** (((n * (1 + (gate % 3))) % 48) - 40))],
};

/** Runs the whole detector, checks what it must leave alone, and returns the bytes that it wrote. */
function cleanAmongLitter(gates, clutter, litter) {
  return withChannel(gates, { litter }, ({ block }) => {
    const scratch = lastWorkspace().scratch.robust.byteOffset;
    const bytes = Buffer.from(block.i.buffer);
    const fences = [scratch - 64, scratch + kernels().robustScratchBytes()].map((at) => bytes.subarray(at, at + 64));
    const before = Buffer.concat(fences);
    robust({ clutter }).clean(block);
    expect(Buffer.concat(fences).equals(before)).toBe(true);
    const { i, q, flags, weights } = block;
    const isSound = (value, k) => (k % block.stride < block.gates ? Number.isFinite(value) : value === 0);
    expect([i, q, flags].map((plane) => plane.every(isSound))).toEqual([true, true, true]);
    expect(weights.every((weight, k) => weight >= 0 && weight <= 1 - flags[k])).toBe(true);
    return Buffer.concat(
      [i, q, flags, weights].map((plane) => bytes.subarray(plane.byteOffset, plane.byteOffset + plane.byteLength)),
    );
  });
}

test.each(Object.keys(CONTENTS))('%s dwells of any shape come out finite, whatever the scratch memory held', (name) => {
  const shapes = [...times(20, (k) => [k + 1, [3, 4, 5, 7, 12, 33][k % 6]]), [49, 48], [131, 3], [130, 20], [2, 4096]];
  for (const [k, [gateCount, hits]] of shapes.entries()) {
    const gates = gatesOf(k, gateCount, hits, ...CONTENTS[name]);
    const clutter = ['none', 'regression', 'adaptive'][k % 3];
    const [first, second] = [0xff, 0x42].map((litter) => cleanAmongLitter(gates, clutter, litter));
    expect(first.equals(second), `${gateCount} gates of ${hits} hits`).toBe(true);
  }
});

test.each([200, 201, 202, 203])("a busy link's packets are found among %i gates", (gates) => {
  const { flags } = withChannel(gatesOf(1, gates, 32, noise(), LINK), {}, ({ block }) => {
    robust().clean(block);
    return outputOf(block);
  });
  expect(mean(flags.flatMap((row, gate) => row.filter((_, n) => isUnderPacket(gate, n))))).toBeGreaterThan(0.95);
});

test('gates that are wholly ruled out have no more say in the noise level than gates of zeros', () => {
  const judged = (power, isRuledOut) => {
    const gates = gatesOf(
      1,
      12,
      16,
      noise((gate) => (gate < 8 ? 1 : power)),
      noise((gate, n) => (gate < 8 && n === 2 * gate ? 12 : 0)),
    );
    return withChannel(gates, { isRuledOut }, (channel) => {
      runFirstRound(channel);
      kernels().judgeInCompany();
      return outputOf(channel.block).weights.slice(0, 8);
    });
  };
  expect(judged(1, (gate) => gate >= 8)).toEqual(judged(0, undefined));
});
