import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf } from '../../src/core/iq.js';
import { encodeIq, SAMPLE_FORMATS } from '../../src/core/sample-format.js';
import { frameDwells, hattori, openSource, rejectInterference } from '../../src/index.js';
import { anyCuts, anyGates, cutAt } from '../support/arbitrary.js';
import { useVirtualTime } from '../support/clock.js';
import { processDwell } from '../support/processor.js';
import { collect, framed, interleave, raysOf, times } from '../support/signals.js';

/** Samples whose I is their own index in the stream. */
const numbered = (first, end) => ({
  kind: 'bytes',
  bytes: bytesOf(Float32Array.from(times(end - first, (k) => [first + k, 0]).flat())),
});
const firstSamples = (dwells) => dwells.map(({ channels }) => channels[0][0]);

test('results do not depend on where the byte stream is cut', async () => {
  await fc.assert(
    fc.asyncProperty(
      anyGates(12),
      fc.constantFrom(...SAMPLE_FORMATS.filter((format) => format.startsWith('c'))),
      anyCuts,
      async (gates, format, cuts) => {
        const bytes = encodeIq(interleave(gates), format);
        const raysFrom = async (pieces) => {
          const { dwells } = await framed(
            { format, gates: gates.length, hits: 5 },
            pieces.map((piece) => ({ kind: 'bytes', bytes: piece })),
          );
          return dwells.map((dwell) => processDwell(dwell, hattori(), {}).ray);
        };
        const whole = await raysFrom([bytes]);
        expect(whole).toHaveLength(Math.floor(gates[0].length / 5));
        expect(await raysFrom(cutAt(bytes, cuts))).toEqual(whole);
      },
    ),
  );
});

test('after a counted loss the gates line up again, and no dwell spans it', async () => {
  const { dwells, tally } = await framed({ gates: 4, hits: 3 }, [
    numbered(0, 18),
    { kind: 'gap', cause: 'lost', lostSamples: 7 },
    numbered(25, 56),
  ]);
  expect(firstSamples(dwells)).toEqual([0, 28, 40]);
  expect(dwells.map(({ stamps }) => stamps.timeSeconds[0])).toEqual([0, 0.007, 0.01]);
  expect(dwells[1].gapsBefore).toMatchObject([{ lostPulses: 3 }]);
  expect(tally).toMatchObject({ pulses: 11, lostPulses: 3 });
});

test('two losses inside one pulse lose one pulse', async () => {
  const gap = { kind: 'gap', cause: 'lost', lostSamples: 1 };
  const { dwells, tally } = await framed({ gates: 8, hits: 3 }, [
    numbered(0, 1),
    gap,
    numbered(2, 4),
    gap,
    numbered(5, 32),
  ]);
  expect(firstSamples(dwells)).toEqual([8]);
  expect(tally.lostPulses).toBe(1);
});

test('no dwell spans two frames', async () => {
  const { dwells } = await framed({ gates: 1, hits: 3, pulsesPerFrame: 7 }, [numbered(0, 21)]);
  expect(firstSamples(dwells)).toEqual([0, 3, 7, 10, 14, 17]);
});

test('a partial pulse or sample at the end gives a warning, and every whole dwell', async () => {
  const { dwells, warnings } = await framed({ gates: 2, hits: 3 }, [
    numbered(0, 15),
    { kind: 'bytes', bytes: new Uint8Array(3) },
  ]);
  expect(dwells).toHaveLength(2);
  expect(warnings).toEqual([
    expect.stringMatching(/3 bytes into a sample/),
    expect.stringMatching(/1 sample into a pulse of 2/),
  ]);
});

test('values belong to the subscriber', async () => {
  const source = await openSource('fixtures/neighbour');
  const cleaned$ = source.pulses$.pipe(frameDwells(), rejectInterference(hattori()));
  const copies = [];
  await cleaned$.forEach((dwell) => {
    copies.push(Buffer.concat([bytesOf(dwell.channels[0]), dwell.flags]));
  });
  const kept = await collect(cleaned$);
  expect(kept).toHaveLength(48);
  expect(kept.every((dwell, k) => copies[k].equals(Buffer.concat([bytesOf(dwell.channels[0]), dwell.flags])))).toBe(
    true,
  );
  expect(new Set((await raysOf('fixtures/neighbour')).map((ray) => ray.powerDb[50])).size).toBe(48);
});

test('a source reads on only when its subscriber is ready', async () => {
  const waiting = [];
  const source = await openSource('fixtures/rain', { ready: () => new Promise((resume) => waiting.push(resume)) });
  const seen = [];
  const subscription = source.pulses$.subscribe((item) => seen.push(item));
  await expect.poll(() => waiting.length).toBe(1);
  expect(seen).toEqual([]);
  waiting[0]();
  await expect.poll(() => seen.length).toBe(1);
  subscription.unsubscribe();
});

test('a paced replay comes in slices, with the same results', async () => {
  useVirtualTime();
  const slices = await collect((await openSource('fixtures/rain', { realtime: true })).pulses$);
  expect(Math.max(...slices.map(({ count }) => count))).toBeLessThanOrEqual(21);
  expect(await raysOf('fixtures/rain', { realtime: true })).toEqual(await raysOf('fixtures/rain'));
});
