import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { of, take } from 'rxjs';
import { expect, test } from 'vitest';
import {
  capture,
  estimateMoments,
  fakeDevice,
  frameDwells,
  hattori,
  InputError,
  openScope,
  openSource,
  rejectInterference,
  robust,
  verifyCase,
  writeOutputs,
} from '../../src/index.js';
import { scratchFolder } from '../support/files.js';
import { collect, dwellOf, interleave, RADAR, times, tone } from '../support/signals.js';

const file = scratchFolder();
const settings = { ...RADAR, gates: 2, hits: 16 };
const bytesSettings = { ...settings, format: 'ci16_le' };
const samplesOf = (Type, amplitude) => interleave([tone(4, 64, amplitude), tone(-9, 64, amplitude)], Type);
const shorts = samplesOf(Int16Array, 9000);
const bytes = Buffer.from(shorts.buffer);
const raysOf = async (input, options) => collect((await openSource(input, options)).rays$);

/** One buffer, filled afresh each time, and cut in the middle of samples. */
async function* refilled(whole, length) {
  const buffer = new whole.constructor(length);
  for (let at = 0; at < whole.length; at += length) {
    const piece = whole.subarray(at, at + length);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
  }
}

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
/** Two channels of 16 bits at 2 kS/s, which is a PRT of 1 ms for two gates. */
const WAV = Buffer.concat([
  Buffer.from('RIFF'),
  words(36 + bytes.length),
  Buffer.from('WAVEfmt '),
  words(16, 0x20001, 2000, 8000, 0x100004),
  Buffer.from('data'),
  words(bytes.length),
  bytes,
]);

test.each([
  ['a Float32Array', () => samplesOf(Float32Array, 0.3), settings],
  ['a Float64Array', () => samplesOf(Float64Array, 0.3), settings],
  ['an Int8Array', () => samplesOf(Int8Array, 120), settings],
  ['an Int16Array', () => shorts, settings],
  ['an Int32Array', () => samplesOf(Int32Array, 1e9), settings],
  ['a part of a larger array', () => Int16Array.of(7, ...shorts, 7).subarray(1, -1), settings],
  ['a Buffer at an odd offset', () => Buffer.concat([Buffer.of(0), bytes]).subarray(1), bytesSettings],
  ['an ArrayBuffer', () => shorts.buffer, bytesSettings],
  ['a Node stream', () => createReadStream(file('x.bin', bytes), { highWaterMark: 33 }), bytesSettings],
  ['a web stream', () => new Blob([bytes]).stream(), bytesSettings],
  ['a stream of typed arrays', () => Readable.from([shorts.subarray(0, 7), shorts.subarray(7)]), settings],
  ['an async iterable that reuses its buffer', () => refilled(shorts, 13), settings],
  ['one that reuses its bytes', () => refilled(new Uint8Array(bytes), 13), bytesSettings],
  ['the bytes of a WAV file', () => WAV, settings],
  ['a stream of them', () => refilled(new Uint8Array(WAV), 13), settings],
  ['a file: URL', () => pathToFileURL(file('a b#.cs16', bytes)), settings],
  ['the text of a file: URL', () => pathToFileURL(file('c d.cs16', bytes)).href, settings],
])('%s gives the velocities that were put in', async (_name, make, chosen) => {
  const rays = await raysOf(make(), { settings: chosen });
  expect(rays.map((ray) => [...ray.velocityMps])).toEqual(
    times(4, () => [expect.closeTo(4, 1), expect.closeTo(-9, 1)]),
  );
});

test('a stream whose format is given opens before it has data, and is released by unsubscribing', async () => {
  const stream = new PassThrough();
  const source = await openSource(stream, { settings: bytesSettings });
  stream.write(bytes);
  expect(await collect(source.rays$.pipe(take(2)))).toHaveLength(2);
  await expect.poll(() => stream.destroyed).toBe(true);
  await expect(collect(source.rays$)).rejects.toThrow(/only once/);
});

test('closing ends a stream that is waiting for data', async () => {
  const source = await openSource(new ReadableStream(), { settings: bytesSettings });
  const rays = collect(source.rays$);
  await source.close();
  expect(await rays).toEqual([]);
});

test('warnings reach onWarning', async () => {
  const warnings = [];
  await raysOf(bytes.subarray(0, -1), { settings: bytesSettings, onWarning: (message) => warnings.push(message) });
  expect(warnings.join()).toMatch(/truncated/);
});

const dwell = dwellOf([tone(3, 16), tone(5, 16)]);
const pulses = { kind: 'pulses', radar: dwell.radar, count: 16, channels: dwell.channels, stamps: dwell.stamps };
const framed = (...blocks) => collect(of(...blocks.map((changes) => ({ ...pulses, ...changes }))).pipe(frameDwells()));
const measured = (changes) => collect(of({ ...dwell, ...changes }).pipe(estimateMoments()));

test('pulses that are built by hand give their velocities', async () => {
  const [ray] = await collect(of(pulses).pipe(frameDwells(), rejectInterference(robust()), estimateMoments()));
  expect([...ray.velocityMps]).toEqual([expect.closeTo(3, 3), expect.closeTo(5, 3)]);
});

test('blocks whose radars are equal, but not the same object, join into a dwell', async () => {
  const half = (first) => ({
    radar: { ...dwell.radar },
    count: 8,
    channels: [dwell.channels[0].subarray(4 * first, 4 * first + 32)],
    stamps: { timeSeconds: dwell.stamps.timeSeconds.subarray(first, first + 8) },
  });
  expect(await framed(half(0), half(8))).toMatchObject([{ channels: dwell.channels }]);
});

test("a signal ends the wait for a stream's first bytes", async () => {
  const controller = new AbortController();
  const writing = writeOutputs(new PassThrough(), { settings, out: file('z.csv'), signal: controller.signal });
  controller.abort();
  await expect(writing).rejects.toThrow(/abort/);
});

test.each([
  [() => collect(of(dwell).pipe(rejectInterference({ name: 'slow', async clean() {} }))), /must not be async/],
  [() => raysOf([1, 2, 3, 4], { settings }), /Array as an input.*Float32Array/],
  [() => raysOf(undefined), /undefined as an input/],
  [() => raysOf(Promise.resolve(shorts)), /Promise as an input/],
  [() => raysOf(new BigInt64Array(4), { settings }), /BigInt64Array/],
  [() => raysOf(new URL('https://example.invalid/x')), /neither a file: URL/],
  [() => raysOf(new Float32Array(), { settings }), /empty/],
  [() => raysOf(new Float32Array(7), { settings }), /odd number/],
  [() => raysOf(bytes, { settings }), /format/],
  [() => raysOf(shorts, { settings: { ...settings, format: 'cf32_le' } }), /fixes format at ci16_le/],
  [() => raysOf(Readable.from([shorts, new Float32Array(2)]), { settings }), /gave Float32Array/],
  [() => raysOf(Readable.from([new Float32Array(2)]), { settings: bytesSettings }), /gave Float32Array/],
  [() => raysOf(Readable.from(['text']), { settings }), /no encoding/],
  [() => raysOf(Readable.from([WAV]), { settings: bytesSettings }), /is WAV, not bare/],
  [() => raysOf(createReadStream(file('absent')), { settings: bytesSettings }), /no such file/],
  [() => raysOf(shorts, { settings, hits: 8 }), /"hits" in the wrong place/],
  [() => raysOf(shorts, { settings, duration: 1 }), /"duration".*"durationSeconds"/],
  [() => raysOf(shorts, { settings, durationSeconds: '1' }), /durationSeconds must be a number/],
  [() => writeOutputs(shorts, { settings }), /out/],
  [() => writeOutputs(shorts, { settings, out: file('x.txt') }), /Cannot tell what to write/],
  [() => capture(shorts, { settings, out: file('y'), rotate: 5 }), /"rotate"/],
  [() => openScope(shorts, { settings, prot: 0 }), /"prot"/],
  [() => fakeDevice('hackrf', { fault: [] }), /"fault".*"faults"/],
  [() => verifyCase('fixtures/rain.case.json', { update: true }), /"update"/],
  [() => frameDwells({ hit: 8 }), /"hit".*"hits"/],
  [() => estimateMoments({ cluter: 'mean' }), /"cluter".*"clutter"/],
  [() => hattori({ thr1: 3 }), /"thr1"/],
  [() => rejectInterference(robust), /takes a detector/],
  [() => framed({ count: 15 }), /must hold 60 values/],
  [() => framed({ channels: [new Float64Array(64)] }), /not Float64Array/],
  [() => framed({ channels: dwell.channels[0] }), /list of one or two/],
  [() => framed({ stamps: {} }), /timeSeconds/],
  [() => framed({ stamps: { timeSeconds: new Float64Array(3) } }), /timeSeconds must be a typed array of 16/],
  [() => framed({ radar: { ...dwell.radar, prtSeconds: undefined } }), /prtSeconds is missing/],
  [() => framed({}, { channels: [new Int16Array(64)] }), /cannot change/],
  [() => measured({ gates: 4, hits: 8 }), /4 gates.*2 ranges/],
  [() => measured({ flags: new Uint8Array(3) }), /flags must be/],
  [() => collect(of(pulses).pipe(estimateMoments())), /frameDwells\(\) first/],
])('mistake %# is an InputError that names it', async (mistake, message) => {
  const error = await (async () => mistake())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
