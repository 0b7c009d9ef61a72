import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { crc32, gzipSync } from 'node:zlib';
import h5wasm from 'h5wasm/node';
import { pack } from 'tar-stream';
import { describe, expect, test } from 'vitest';
import { InputError, openSource, toFloatIq } from '../../src/index.js';
import { ByteReader } from '../../src/recordings/byte-reader.js';
import { openByContent } from '../../src/recordings/open.js';
import { Vandal } from '../support/damage.js';
import { runOf } from '../support/devices.js';
import { describeRecordings, recording, scratchFolder } from '../support/files.js';
import { collect, RADAR, times } from '../support/signals.js';

const file = scratchFolder();
const stored = (name) => `test/recordings/arrays/${name}`;
const settings = { ...RADAR, gates: 3, hits: 8 };
const VALUES = times(24, (k) => [10 * Math.floor(k / 3) + (k % 3), 0 - Math.floor(k / 3)]).flat();
const floats = Buffer.from(Float32Array.from(VALUES).buffer);

async function read(input, options?) {
  const items = await collect((await openSource(input, { settings, ...options })).pulses$);
  const of = (kind) => items.filter((item) => item.kind === kind);
  const values = of('pulses').flatMap(({ channels }) => [...toFloatIq(channels[0])].map((value) => value + 0));
  return { values, gaps: of('gap'), warnings: of('warning').map(({ message }) => message), pulses: of('pulses') };
}

function gnuRadioHeader(seconds, bytes) {
  const number = (tag, length, write) => {
    const field = Buffer.alloc(1 + length, tag);
    write(field);
    return field;
  };
  const int = (value) => number(3, 4, (field) => field.writeInt32BE(value, 1));
  const double = (value) => number(4, 8, (field) => field.writeDoubleBE(value, 1));
  const long = (value) => number(11, 8, (field) => field.writeBigUInt64BE(BigInt(value), 1));
  const time = Buffer.concat([Buffer.of(12, 0, 0, 0, 2), long(0), double(seconds)]);
  const entries = {
    strt: long(150),
    bytes: long(bytes),
    cplx: Buffer.of(0),
    type: int(5),
    size: int(8),
    rx_time: time,
    rx_rate: double(3000),
    version: int(0),
  };
  const pairs = Object.entries(entries).flatMap(([key, value]) => [
    Buffer.of(9, 7, 2, 0, key.length),
    Buffer.from(key),
    value,
  ]);
  return Buffer.concat([...pairs, Buffer.of(6, 6)]);
}
const gnuRadio = (laterSeconds) =>
  Buffer.concat([gnuRadioHeader(0, 96), floats.subarray(0, 96), gnuRadioHeader(laterSeconds, 96), floats.subarray(96)]);

function sdriq() {
  const header = Buffer.alloc(32);
  header.writeUInt32LE(3000);
  header.writeUInt32LE(24, 20);
  header.writeUInt32LE(crc32(header.subarray(0, 28)), 28);
  return Buffer.concat([header, Buffer.from(Int32Array.from(VALUES).buffer)]);
}

/** A zip archive whose files are stored, and not compressed. */
function zipOf(files) {
  const [bodies, directory] = [[], []];
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  for (const [name, bytes] of Object.entries(files)) {
    const facts = Buffer.concat([Buffer.of(20, 0), words(0, 0, crc32(bytes), bytes.length, bytes.length, name.length)]);
    directory.push(
      words(0x02014b50),
      Buffer.of(20, 0),
      facts,
      Buffer.alloc(10),
      words(Buffer.concat(bodies).length),
      Buffer.from(name),
    );
    bodies.push(words(0x04034b50), facts, Buffer.from(name), bytes);
  }
  const [body, list, count] = [Buffer.concat(bodies), Buffer.concat(directory), Object.keys(files).length];
  return Buffer.concat([body, list, words(0x06054b50, 0, 0x10001 * count, list.length, body.length), Buffer.alloc(2)]);
}
const meta = (global) => Buffer.from(JSON.stringify({ global: { 'core:datatype': 'cf32_le', ...global } }));
const zip = zipOf({ 'a.sigmf-data': floats, 'a.sigmf-meta': meta({}) });

describe('the samples come out pulse after pulse', () => {
  test.each([
    ['pulses-by-gates.npy', {}],
    ['gates-by-pulses.npy', {}],
    ['fortran.npy', {}],
    ['pairs.npy', { realPairs: true }],
    ['plain.mat', {}],
    ['two.mat', { entry: 'iq' }],
  ])('from %s, by content, and inside gzip', async (name, options) => {
    const bytes = readFileSync(stored(name));
    for (const input of [stored(name), file('misnamed.cf32', bytes), file('x.gz', gzipSync(bytes))])
      expect(await read(input, options)).toMatchObject({ values: VALUES, warnings: [] });
  });

  test.each([
    ['HDF5', [8, 3], Buffer.alloc(0)],
    ['HDF5, gate after gate', [3, 8], Buffer.alloc(0)],
    ['MATLAB 7.3', [8, 3], Buffer.concat([Buffer.from('MATLAB 7.3 MAT-file')], 512)],
  ])('from %s', async (name, shape, userBlock) => {
    await h5wasm.ready;
    const h5 = new h5wasm.File(file(`${name}.h5`), 'w');
    const sampleAt = (k) => (shape[0] === 8 ? k : 3 * (k % 8) + (k >> 3));
    const part = (which) => Float32Array.from(times(24, (k) => VALUES[2 * sampleAt(k) + which]));
    const data = new Map([
      ['real', part(0)],
      ['imag', part(1)],
    ]);
    h5.create_group('run').create_dataset({
      name: 'iq',
      data,
      shape,
      dtype: [
        ['real', '<f'],
        ['imag', '<f'],
      ],
    });
    h5.create_dataset({ name: 'angles', data: new Float32Array(8) });
    h5.close();
    const path = file(`${name}.bin`, Buffer.concat([userBlock, readFileSync(file(`${name}.h5`))]));
    expect((await read(path)).values).toEqual(VALUES);
  });

  test('from zip, SDRangel and GNU Radio, with its headers apart too', async () => {
    expect((await read(file('a.zip', zip))).values).toEqual(VALUES);
    expect((await read(sdriq())).values).toEqual(VALUES.map((value) => value / 2 ** 23));
    expect(await read(gnuRadio(0.004))).toMatchObject({ values: VALUES, gaps: [] });
    file('apart.hdr', Buffer.concat([gnuRadioHeader(0, 96), gnuRadioHeader(0.006, 96)]));
    for (const input of [gnuRadio(0.006), file('apart', floats)])
      expect(await read(input)).toMatchObject({ values: VALUES, gaps: [{ lostPulses: 2 }] });
  });

  test('from any one or two channels of many', async () => {
    file('many.sigmf-meta', meta({ 'core:num_channels': 3 }));
    file(
      'many.sigmf-data',
      Buffer.concat(times(24, (k) => [Buffer.alloc(16), floats.subarray(8 * k, 8 * k + 8)]).flat()),
    );
    const { values, pulses } = await read(file('many'), { channel: 2, channelV: 0 });
    expect([values, [...pulses[0].channels[1]]]).toEqual([VALUES, Array(48).fill(0)]);
    await expect(read(file('many'))).rejects.toThrow(/3 channels.*--channel/);
    await expect(read(file('many'), { channel: 3 })).rejects.toThrow(/no channel 3/);
  });
});

test("a file's name gives only what the user has not, and that is said", async () => {
  const path = file('gqrx_20240101_120000_9410000000_3000_fc.raw', floats);
  const { pulses, warnings } = await read(path, { settings: { gates: 3, prtSeconds: 1e-3 } });
  expect([pulses[0].radar.frequencyHz, warnings]).toEqual([9.41e9, [expect.stringMatching(/gqrx.*9.41 GHz/)]]);
  expect((await read(path)).warnings.join()).not.toMatch(/GHz/);
  const sharp = await openSource(file('SDRSharp_20240101_120000Z_433920kHz_IQ.cf32', floats), {
    settings: { gates: 3, prtSeconds: 1 },
  });
  expect(sharp.radar.frequencyHz).toBe(433.92e6);
  await sharp.close();
});

test.each([
  [/bzip2/, Buffer.from('BZh91AY&SY')],
  [/xz/, Buffer.from('fd377a585a00', 'hex')],
  [/Zstandard/, Buffer.from('28b52ffd', 'hex')],
  [/FLAC.*WAV/, Buffer.from('fLaC\0\0\0"')],
  [/is text/, Buffer.from('I,Q\r\n0.25,-0.5\r\n0.125,1e-3\r\n')],
  [/is text/, Buffer.from('\ufeff0.25\t-0.5\n0.125\t1e-3\n', 'utf16le')],
  [/compressed twice/, gzipSync(gzipSync(floats))],
  [/damaged/, Buffer.concat([gzipSync(floats).subarray(0, -8), Buffer.alloc(8)])],
  [/fails its checksum/, Buffer.from(zip).fill(9, 60, 61)],
  [/--real-pairs/, readFileSync(stored('pairs.npy'))],
  [/--entry: other, iq/, readFileSync(stored('two.mat'))],
])('%s is the refusal, whatever the format is said to be', async (message, bytes) => {
  await expect(read(file('said.cf32', bytes), { settings: { ...settings, format: 'cf32_le' } })).rejects.toThrow(
    message,
  );
});

test('the axis of the gates is never guessed', async () => {
  const path = stored('fortran.npy');
  await expect(read(path, { settings: RADAR })).rejects.toThrow(/--gates.*3 and 8/);
  await expect(read(path, { settings: { ...RADAR, gates: 4 } })).rejects.toThrow(/no axis of 4 gates/);
});

test('a truncated gzip file gives what it has, and a warning', async () => {
  const { values, warnings } = await read(file('cut.cf32.gz', gzipSync(floats).subarray(0, -4)));
  expect([values, warnings]).toEqual([VALUES, [expect.stringMatching(/truncated/)]]);
});

test('an HDF5 chunk that would unpack beyond the limit is refused', async () => {
  await h5wasm.ready;
  const h5 = new h5wasm.File(file('vast.h5'), 'w');
  const shapes = { shape: [0, 2], maxshape: [null, 2], chunks: [2 ** 27, 2] };
  h5.create_dataset({ name: 'iq', data: new Float32Array(), ...shapes, compression: 1 }).resize([2 ** 27, 2]);
  h5.close();
  await expect(read(file('vast.h5'), { realPairs: true })).rejects.toThrow(/chunks of 1073741824 bytes/);
});

test('gzip that expands without end is read a piece at a time', async () => {
  const member = gzipSync(Buffer.alloc(2 ** 22));
  let members = 0;
  function* endless() {
    for (; ; members++) yield member;
  }
  const feed = await openByContent(ByteReader.ofStream('endless', Readable.from(endless(), { highWaterMark: 1 })), {});
  const { value } = await feed.items[Symbol.asyncIterator]().next();
  expect(new Set(value.bytes)).toEqual(new Set([0]));
  await feed.close();
  expect(members).toBeLessThan(10);
});

const tar = pack();
tar.entry({ name: 'a.sigmf-meta' }, meta({}));
tar.entry({ name: 'a.sigmf-data' }, floats);
tar.finalize();
const tarInGzip = gzipSync(await buffer(tar));
const rifx = Buffer.concat([
  Buffer.from('52494658000000e457415645666d7420000000100001000200000bb800002ee00004001064617461000000c0', 'hex'),
  floats,
]);
await h5wasm.ready;
const h5 = new h5wasm.File(file('whole.h5'), 'w');
const halves = ['r', 'i'].map((part) => [part, new Float32Array(24).fill(1)]);
h5.create_dataset({ name: 'iq', data: new Map(halves), shape: [8, 3], dtype: halves.map(([part]) => [part, '<f']) });
h5.close();
const hdf5 = readFileSync(file('whole.h5'));

test.each([
  ['NumPy', readFileSync(stored('fortran.npy')), 800],
  ['GNU Radio', gnuRadio(0.006), 800],
  ['SDRangel', sdriq(), 300],
  ['gzip', gzipSync(floats), 300],
  ['MATLAB', readFileSync(stored('plain.mat')), 300],
  ['compressed MATLAB', readFileSync(stored('two.mat')), 150],
  ['zip', zip, 150],
  ['tar in gzip', tarInGzip, 150],
  ['RIFX', rifx, 300],
  ['HDF5', hdf5, 150],
])('damaged %s files are read within their size, or refused by name', async (_kind, original, count) => {
  const vandal = new Vandal(11);
  let refusals = 0;
  for (let k = 0; k < count; k++) {
    const reader = ByteReader.ofFile(file('fuzz.sdriq', vandal.damage(original)));
    let feed = { items: [], close() {} };
    try {
      feed = await openByContent(reader, { entry: original.includes('MATLAB') ? 'iq' : undefined, given: settings });
      let bytes = 0;
      for await (const item of feed.items) bytes += item.bytes?.length ?? 0;
      expect(bytes).toBeLessThan(1032 * original.length);
    } catch (error) {
      if (!(error instanceof InputError && /fuzz|sigmf-/.test(error.message))) throw error;
      refusals++;
    }
    await feed.close();
    reader.close();
  }
  expect(refusals).toBeGreaterThan(0);
});

describeRecordings('one signal, as other programs save it', () => {
  const tone = { gates: 1 };
  const bare = { ...tone, frequencyHz: 5.6e9, sampleRateHz: 8000 };
  const pulsed = { gates: 8, frequencyHz: 5.6e9, prtSeconds: 1e-3 };
  const run = (name, chosen, options?) =>
    runOf(recording(`containers/${name}`), { settings: { detector: 'none', ...chosen }, ...options });

  test.each([
    ['gnuradio-meta.cfile', { ...tone, frequencyHz: 5.6e9 }],
    ['tone.sigmf.gz', tone],
    ['tone.sigmf.zip', tone],
    ['from-wav', bare, { realPairs: true }],
    ['big-endian.wav', bare],
    ['tone.npy', bare],
    ['sdrangel.sdriq', tone],
    ['sdrangel.sigmf-meta', tone],
    ['gqrx_20240101_120000_5600000000_8000_fc.raw', tone],
    ['baseband_5600000000Hz_12-00-00_01-01-2024.wav', tone],
    ['four-channels', tone, { channel: 3 }],
    ['pulses.npy', pulsed],
    ['pulses.h5', pulsed],
    ['pulses.cs16.gz', pulsed],
    ['pulses.mat', pulsed],
    ['gr-plasma', {}],
  ])('%s', async (name, chosen, options?) => {
    const { rays, tally } = await run(name, chosen, options);
    expect(tally.gapCount).toBe(0);
    for (const { velocityMps, powerDb } of rays) {
      const gate = Math.min(5, powerDb.length - 1);
      expect([velocityMps[gate], powerDb[gate]]).toEqual([expect.closeTo(10, 2), expect.closeTo(-12.04, 1)]);
    }
  });

  test('those that cannot be read say why', async () => {
    await expect(run('gnuradio.flac', bare)).rejects.toThrow(/FLAC/);
    await expect(run('from-wav', bare)).rejects.toThrow(/--real-pairs/);
  });

  test('12-bit clipping is counted with --bits, and pointed out without', async () => {
    expect((await run('clipped-12-bit.cs16', { ...bare, bits: 12 })).tally.clippedSamples).toBe(6380);
    expect((await run('clipped-12-bit.cs16', bare)).warnings).toEqual([expect.stringMatching(/--bits 12/)]);
  });
});
