import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { FrameReader, layoutOf } from '../../src/devices/digitizer/frame-reader.js';
import { mostBytesOf } from '../../src/devices/digitizer/parsers/stack.js';
import { frameEncoder } from '../../src/emulators/frame-encoder.js';
import { loadProfile } from '../../src/sources/profile.js';
import { useVirtualTime } from '../support/clock.js';
import { launch, MAIN, pulsepair } from '../support/command.js';
import { Vandal } from '../support/damage.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { contentsOf, RADAR, times } from '../support/signals.js';

const file = scratchFolder();
const WRITTEN = JSON.parse(readFileSync('test/devices/framings/frames.json', 'utf8'));
const framesOf = (name) => WRITTEN[name].frames.split(' ').map((hex) => Buffer.from(hex, 'hex'));
const profileOf = (name, changes = {}, settings = {}) => ({
  version: 1,
  settings: { ...RADAR, gates: 4, hits: 8, detector: 'none', format: WRITTEN[name].format, ...settings },
  device: { driver: 'digitizer', framing: { ...WRITTEN[name].framing, ...changes } },
});

function readerOf(profile, isDatagrams = false) {
  const { device, settings } = loadProfile(profile);
  const seen = { items: [], incidents: [], misfits: [] };
  const sink = {
    emit: (item) => seen.items.push(item),
    count: (kind) => seen.incidents.push(kind),
    misfit: (text) => seen.misfits.push(text),
  };
  const layout = layoutOf(device.framing, settings, 'test');
  return { ...seen, layout, sink, renewed: () => new FrameReader(layout, settings, sink, isDatagrams) };
}

describe.each(Object.keys(WRITTEN))('%s', (name) => {
  const frames = framesOf(name);
  const bits = WRITTEN[name].framing.packedBits ?? 16;

  test('gives the values that another program sent, from a file and from a stream', async () => {
    const values = WRITTEN[name].values.split(' ').map((value) => value / 2 ** (bits - 1));
    for (const input of [file(name, Buffer.concat(frames)), Readable.from(frames)])
      expect(await contentsOf(input, { profile: profileOf(name) })).toMatchObject({ values, gaps: [], warnings: [] });
  });

  test('the emulator sends the same bytes', () => {
    const { layout, items, renewed } = readerOf(profileOf(name));
    const reader = renewed();
    reader.push(frames[0]);
    reader.end();
    const sent = Buffer.from(
      frameEncoder(layout.framing, layout.shape).encode({ bytes: items[0].bytes, index: 0, seconds: 0 }),
    );
    if (name === 'text') expect(String(sent)).toBe(String(frames[0]).replaceAll(' ', ''));
    else expect(sent.subarray(layout.payloadStart)).toEqual(frames[0].subarray(layout.payloadStart));
  });

  test('damage holds nothing up, and with a checksum nothing damaged gets through', () => {
    const vandal = new Vandal(12);
    const { layout, items, renewed } = readerOf(profileOf(name));
    const read = (pieces) => {
      const reader = renewed();
      for (const piece of pieces) {
        reader.push(piece);
        if (reader.parser.heldBytes > 2 * mostBytesOf(layout))
          throw new Error(`It holds ${reader.parser.heldBytes} bytes.`);
      }
      reader.end();
      return items.splice(0).map((item) => item.bytes?.toString('hex') ?? 'gap');
    };
    const clean = read(frames.slice(0, 6));
    for (let stream = 0; stream < 400; stream++) {
      const found = read(vandal.pieces(Buffer.concat(frames.slice(0, 6).with(1, vandal.damage(frames[1])))));
      const hasRecovered = found.slice(-2).join() === clean.slice(-2).join();
      const isSound =
        found.every((hex) => hex === 'gap' || clean.includes(hex)) && (found.includes('gap') || found.length === 6);
      if (!hasRecovered || (layout.framing.checksum && !isSound)) throw new Error(`Stream ${stream} gave ${found}.`);
    }
  });
});

test('stray bytes between frames that follow on break no dwell, and a lost frame is measured', async () => {
  const frames = framesOf('counter of 4 to 999');
  const profile = profileOf('counter of 4 to 999');
  const noisy = await runOf(Buffer.concat(frames.toSpliced(5, 0, Buffer.from('boot ok'))), { profile });
  expect([noisy.rays.length, noisy.tally.gapCount, noisy.incidents['run of stray bytes']]).toEqual([2, 0, 1]);
  expect((await runOf(Buffer.concat(frames.toSpliced(1, 3)), { profile })).tally.lostPulses).toBe(3);
});

const COUNTER = { field: 'counter', type: 'u16' };

test.each([
  ['trailer', { trailer: undefined }, {}, '2 extra bytes after every frame: is "0d 0a" a trailer?'],
  ['trailer', { byteOrder: 'big' }, {}, 'the counter steps by 256: is it little-endian?'],
  ['Q first', {}, { gates: 3 }, '4 extra bytes after every frame: are there 4 gates?'],
  ['slip', {}, { gates: 6 }, 'every frame is 8 bytes short of 30: are there 4 gates?'],
  ['Q first', { sync: '5aa5' }, {}, 'the sync word comes with its bytes reversed'],
  ['counter of 4 to 999', { header: [COUNTER] }, {}, 'the counter steps by 4: should its "step" be 4?'],
  ['counter of 4 to 999', { header: [{ ...COUNTER, step: 4 }] }, {}, 'its "modulus" is 1000'],
  ['STM32', { checksum: { type: 'crc32' } }, {}, '{"type":"crc32-stm32","from":"sync","byteOrder":"little"} fits'],
  ['text', {}, { gates: 5 }, 'the lines have 9 numbers, where the profile makes it 11'],
  ['text', {}, { format: 'ci8' }, 'is no value of ci8'],
])('%s read with %j and %j is explained', (name, changes, settings, finding) => {
  const { misfits, renewed } = readerOf(profileOf(name, changes, settings));
  const reader = renewed();
  reader.push(Buffer.concat(framesOf(name)));
  reader.end();
  expect(misfits.join()).toContain(finding);
});

test('inspect says what it sees, and frames that never fit are an error', async () => {
  const path = file('ended.bin', Buffer.concat(framesOf('trailer')));
  const inspected = (changes) => pulsepair('inspect', path, '--profile', file('p.json', profileOf('trailer', changes)));
  expect(await inspected({ trailer: undefined })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Frames +2 extra bytes/),
  });
  expect(await inspected({ checksum: { type: 'sum16' }, trailer: undefined })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/fail their checksum/),
  });
});

test("bare samples are still read as such with a digitizer's profile", async () => {
  const bytes = readFileSync('fixtures/noise.sigmf-data');
  expect((await runOf(bytes, { profile: 'reference-digitizer', settings: { gates: 64 } })).tally.pulses).toBe(512);
});

test('capture - records a pipe, and stores the samples of its frames', async () => {
  const args = [MAIN, 'capture', '-', '--profile', file('p.json', profileOf('12 bits')), '--out', file('piped')];
  const { child, done } = launch(process.execPath, args);
  child.stdin.end(Buffer.concat(framesOf('12 bits')));
  expect(await done).toMatchObject({ status: 0, stderr: expect.stringMatching(/Stopped +at the end of the input/) });
  expect((await contentsOf(file('piped'))).values).toEqual(
    WRITTEN['12 bits'].values.split(' ').map((value) => value / 2048),
  );
});

describe('datagrams', () => {
  /** A frame's count is also its samples' value. */
  const datagram = (count, samples = 4) => Buffer.from(new Uint16Array(1 + 2 * samples).fill(count).buffer);
  const profile = (framing = {}) => profileOf('Q first', { sync: undefined, iqOrder: 'iq', ...framing });

  async function received(datagrams, options) {
    useVirtualTime();
    const openUdp = async (_host, _port, { data }) => {
      datagrams.forEach((bytes) => void data(bytes));
      return { close: async () => {} };
    };
    const { rays, ...rest } = await runOf({ address: 'udp://127.0.0.1:1', transports: { openUdp } }, options);
    return { powers: rays.map((ray) => ray.powerDb), ...rest };
  }

  test('that are lost, repeated and reordered are each counted, and only the lost ones break a dwell', async () => {
    const counts = [0, 1, 3, 2, 4, 4, 5, 6, 7, 8, 9, 12, 13, 14, 15, 17, 16, 18, 19];
    const { tally, incidents } = await received(
      counts.map((count) => datagram(count)),
      { profile: profile(), maxBytes: 18 * 16 },
    );
    expect(incidents).toEqual({ 'reordered datagram': 2, 'repeated datagram': 1 });
    expect(tally).toMatchObject({ gaps: { counter: 1 }, lostPulses: 2, dwells: 2 });
  });

  test('whose counter starts again with other samples are a break, and no repeats', () => {
    const { items, renewed } = readerOf(profile(), true);
    const reader = renewed();
    for (const count of [0, 1, 2]) reader.push(datagram(count));
    for (const count of [0, 1]) reader.push(datagram(count).fill(99, datagram(count).length - 2));
    expect(
      items
        .filter(({ kind }) => kind !== 'warning')
        .map(({ kind }) => kind)
        .join(),
    ).toBe('bytes,bytes,bytes,gap,bytes,bytes');
  });

  test('that each hold part of a pulse are taken up at the start of one', () => {
    const { items, renewed } = readerOf(profile({ samples: 2 }), true);
    const reader = renewed();
    for (const count of [5, 6, 7, 8]) reader.push(datagram(count, 2));
    expect(items.map(({ bytes }) => bytes[0])).toEqual([6, 7, 8]);
  });

  test('of bare samples get a warning that a loss cannot be seen', async () => {
    const { warnings } = await received(
      times(8, () => Buffer.alloc(16, 1)),
      { settings: profile().settings, maxBytes: 128 },
    );
    expect(warnings).toEqual([expect.stringMatching(/no counter/)]);
  });

  test('of the wrong size end the wait with the reason', async () => {
    await expect(
      received(
        times(99, (count) => datagram(count, 5)),
        { profile: profile() },
      ),
    ).rejects.toThrow(/4 extra bytes/);
  });
});
