import fc from 'fast-check';
import { from } from 'rxjs';
import { expect, test } from 'vitest';
import { encodeIq } from '../../src/core/sample-format.js';
import { estimateMoments, hattori, rejectInterference } from '../../src/index.js';
import { Random } from '../../src/simulate/random.js';
import { anyCuts, cutAt } from '../support/arbitrary.js';
import { processDwell, rayOf } from '../support/processor.js';
import { collect, dwellOfIq, framed, times } from '../support/signals.js';

const clippedGates = ({ quality }) => [...quality.keys()].filter((gate) => quality[gate] & 8);
const asItems = (pieces) => pieces.map((bytes) => ({ kind: 'bytes', bytes }));

/** The clipped gates of each dwell, which must be the same in one step as in two. */
async function marksOf(dwells) {
  const marks = dwells.map((dwell) => clippedGates(processDwell(dwell, hattori(), {}).ray));
  const rays = await collect(from(dwells).pipe(rejectInterference(hattori()), estimateMoments()));
  expect(rays.map(clippedGates)).toEqual(marks);
  return marks;
}

test.each([
  [Int8Array, 127],
  [Int16Array, 32_767],
])('the kernel for %o marks the gates that a scalar search does', (Type, highest) => {
  const anyValue = fc.constantFrom(highest, -highest - 1, highest - 1, -highest);
  const anyGates = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constant(9001));
  fc.assert(
    fc.property(
      anyGates,
      fc.integer({ min: 3, max: 9 }),
      fc.array(fc.tuple(fc.nat(), anyValue)),
      (gates, hits, values) => {
        const iq = new Type(2 * hits * gates);
        for (const [place, value] of values) iq[place % iq.length] = value;
        const expected = new Set();
        for (let k = 0; k < iq.length; k++)
          if (iq[k] === highest || iq[k] === -highest - 1) expected.add((k >> 1) % gates);
        expect(new Set(clippedGates(rayOf(dwellOfIq(iq, hits))))).toEqual(expected);
      },
    ),
    { numRuns: 60 },
  );
});

/** Each format, its highest value, and whether it clips. A 24-bit WAV file is read as 32 bits with a low byte of 0. */
const FORMATS = [
  ['ci8', 1 - 2 ** -7, true],
  ['cu8', 1 - 2 ** -7, true],
  ['ci16_le', 1 - 2 ** -15, true],
  ['cu16_be', 1 - 2 ** -15, true],
  ['ci32_le', 1 - 2 ** -23, true],
  ['cf32_le', 1, false],
];

test.each(FORMATS)('%s in two channels, cut anywhere', async (format, highest, isInteger) => {
  const [gates, hits] = [5, 4];
  const iq = new Float32Array(4 * gates * hits * 4).fill(0.01);
  const set = (pulse, gate, channel, part, value) => iq.set([value], 4 * (pulse * gates + gate) + 2 * channel + part);
  set(0, 0, 0, 0, highest);
  set(3, 4, 1, 1, -1);
  set(5, 2, 0, 0, 2 * highest - 1); // One step short.
  set(8, 1, 1, 0, 7);
  set(12, 3, 0, 1, -1); // Before a gap, in a pulse that fills no dwell.
  const bytes = encodeIq(iq, format);
  const [beforeGap, afterGap] = [
    bytes.subarray(0, (bytes.length * 13) / 16),
    bytes.subarray(bytes.length / 4, bytes.length / 2),
  ];
  await fc.assert(
    fc.asyncProperty(anyCuts, async (cuts) => {
      const items = [...asItems(cutAt(beforeGap, cuts)), { kind: 'gap', cause: 'lost' }, ...asItems([afterGap])];
      const { dwells, tally } = await framed({ format, gates, hits, channels: 2 }, items);
      expect([tally.clippedSamples, await marksOf(dwells)]).toEqual(
        isInteger ? [4, [[0, 4], [], [1], []]] : [0, [[], [], [], []]],
      );
    }),
    { numRuns: 8 },
  );
});

test.each(FORMATS)('%s with --sync burst is judged before its phase is turned', async (format, highest, isInteger) => {
  const [period, pulses, random] = [100, 33, new Random(1)];
  const iq = new Float32Array(4 * period * pulses);
  for (let at = 0; at < iq.length; at += 2) random.addNoise(iq, at, 1e-4);
  const set = (pulse, gate, channel, sample) => iq.set(sample, 4 * (30 + pulse * period + gate) + 2 * channel);
  for (let pulse = 0; pulse < pulses; pulse++)
    for (let gate = 0; gate < 4 && pulse !== 24; gate++) set(pulse, gate, 0, [0.5, 0.5]);
  set(3, 10, 0, [highest, 0]); // Turned by 45°, this is well within the range,
  set(10, 12, 0, [0.9, 0.9]); // and this is outside it.
  set(12, 45, 0, [-1, 0]); // Past the last gate.
  set(23, 19, 1, [0, -1]); // This pulse also keeps the place of the next, which has no burst.
  const settings = { format, gates: 20, hits: 8, channels: 2, sync: 'burst', sampleRateHz: 1e5 };
  const { dwells, tally } = await framed(settings, asItems([encodeIq(iq, format)]));
  expect([tally.clippedSamples, await marksOf(dwells)]).toEqual(
    isInteger ? [3, [[10], [], [19], []]] : [0, times(4, () => [])],
  );
});
