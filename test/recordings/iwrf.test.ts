import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { frameDwells, openSource } from '../../src/index.js';
import { fromSigmet, toSigmet } from '../../src/recordings/weather/samples.js';
import { processed, pulsepair } from '../support/command.js';
import { describeRecordings, parseCsv, recording, scratchFolder } from '../support/files.js';
import { iwrfWriter, serveOnce } from '../support/iwrf.js';
import { rayOf } from '../support/processor.js';
import { aliased, collect, contentsOf, median, polar, raysOf, times, tone } from '../support/signals.js';

const file = scratchFolder();
let files = 0;
const streamOf = (...packets) => file(`${files++}.iwrf_ts`, Buffer.concat(packets.flat()));
const { packet, pulse, info, processing, metadata } = iwrfWriter();

const ECHO = tone(5, 64, 0.01);
const pulses = (count, given = (_) => ({}), first = 0) =>
  times(count, (k) => pulse(first + k, [[ECHO[first + k], ECHO[first + k]]], given(first + k)));

const ENCODINGS = [
  ['float', 1, {}, (i, q) => [i, q]],
  ['int16', 2, { 204: 4e-5, 208: 1e-3 }, (...parts) => parts.map((part) => Math.round((part - 1e-3) / 4e-5))],
  [
    'dBm and phase',
    3,
    { 204: 0.005, 208: -20 },
    (i, q) => [
      Math.round((10 * Math.log10(i * i + q * q) + 20) / 0.005),
      Math.round((Math.atan2(q, i) * 32767) / Math.PI),
    ],
  ],
  ['Sigmet float', 4, {}, (...parts) => parts.map((part) => toSigmet(part / 10 ** (6 / 20)))],
  ['int32', 5, { 204: 1e-9 }, (...parts) => parts.map((part) => Math.round(part / 1e-9))],
];

describe.each(['LE', 'BE'])('byte order %s', (order) => {
  const writer = iwrfWriter(order);

  test.each(ENCODINGS)(
    '%s is read, and only its spoiled samples are written anew',
    async (_, encoding, floats, store) => {
      // A magnetron's phase rides on the burst and on the echo.
      const rotated = ([i, q], phase) => polar(Math.hypot(i, q), Math.atan2(q, i) + phase);
      const samplesOf = (n) => [[0, 0.1], [0.5, 0], ECHO[n], n === 11 ? [0.9, -0.3] : ECHO[n], ECHO[n]];
      const stored = (n) => samplesOf(n).map((sample) => store(...rotated(sample, n * n)));
      const packets = times(34, (n) =>
        writer.pulse(n, [stored(n)], { encoding, floats, burstGates: 2, integers: { 128: 0 } }),
      );
      const input = streamOf(writer.metadata({ 100: 32 }), writer.packet(0x12, 300, {}), packets);
      const [ray] = await raysOf(input);
      expect(ray.velocityMps[0]).toBeCloseTo(5, 2);
      expect(ray.powerDb[0]).toBeCloseTo(-40, 1);
      expect(ray.powerDb[1]).toBeGreaterThan(-20);

      const output = file(`cleaned-${order}-${encoding}.iwrf_ts`);
      expect((await pulsepair('process', input, '--detector', 'hattori', '--out', output)).status).toBe(0);
      const [before, after] = [input, output].map((path) => readFileSync(path));
      const sampleBytes = (packets[0].length - 256) / 5;
      const spoiledAt = 812 + 11 * packets[0].length + 256 + 3 * sampleBytes;
      expect(Buffer.from(after).fill(0, spoiledAt, spoiledAt + sampleBytes)).toEqual(
        before.fill(0, spoiledAt, spoiledAt + sampleBytes),
      );
      const [cleaned] = await raysOf(output);
      expect(cleaned.velocityMps[1]).toBeCloseTo(5, 1);
      expect(cleaned.powerDb[1]).toBeCloseTo(-40, 1);
    },
  );
});

test("Sigmet's float has its published values, and every code comes back", () => {
  expect([0x0000, 0x0001, 0x0fff, 0x0800, 0x1000, 0xe000, 0xd800, 0xf7ff, 0xf800].map(fromSigmet)).toEqual([
    0,
    2 ** -24,
    -(2 ** -24),
    -(2 ** -13),
    2 ** -13,
    1,
    -1,
    3.9990234375,
    -4,
  ]);
  expect(times(2 ** 16, (code) => code).filter((code) => toSigmet(fromSigmet(code)) !== code)).toEqual([]);
});

test("the burst phase is taken from the pulse's header where there are no burst samples", async () => {
  const packets = times(8, (n) =>
    pulse(n, [[polar(1, (n * n * Math.PI) / 9)]], { integers: { 128: 0 }, floats: { 172: 20 * n * n } }),
  );
  expect((await raysOf(streamOf(metadata(), packets)))[0].velocityMps[0]).toBeCloseTo(0, 3);
});

test('reflectivity follows the radar equation, from either form of calibration', async () => {
  const signalDbm = 10 * Math.log10(1e-4 - 1e-7);
  const rangeDb = 20 * Math.log10(1.15);
  const dbzWith = async (floats) =>
    (await raysOf(streamOf(metadata(), packet(0x08, 512, {}, { 116: -70, ...floats }), pulses(8))))[0].dbz[1];
  expect(await dbzWith({ 148: -30, 280: 1.5 })).toBeCloseTo(signalDbm + 70 - 30 + rangeDb + 1.5, 3);
  expect(await dbzWith({ 148: -9999, 108: 68, 132: 35 })).toBeCloseTo(signalDbm - 35 + 68 + rangeDb, 3);
});

test('pulses that come before their metadata are kept', async () => {
  const rays = await raysOf(
    streamOf(pulses(10), info(), pulses(3, undefined, 10), processing(), pulses(3, undefined, 13)),
  );
  expect(rays.map((ray) => ray.velocityMps[0])).toEqual([expect.closeTo(5, 3), expect.closeTo(5, 3)]);
});

test('repeated metadata breaks no dwell, and changed metadata starts a new one', async () => {
  const faster = () => ({ floats: { 96: 5e-4, 100: 5e-4 } });
  const rays = await raysOf(
    streamOf(
      metadata(),
      pulses(4),
      metadata(),
      pulses(7, undefined, 4),
      processing({ 100: 4 }, { 72: 500, 96: 75 }),
      pulses(4, faster, 11),
    ),
  );
  expect(rays.map(({ radar, velocityMps }) => [radar.hits, radar.rangeMetres[1], Math.round(velocityMps[0])])).toEqual([
    [8, 1150, 5],
    [4, 1075, 10],
  ]);
});

test('lost pulses and damage are gaps, and reading goes on', async () => {
  const cut = pulses(1, undefined, 22)[0].subarray(0, 100);
  const input = streamOf(
    metadata(),
    pulses(10),
    pulses(9, undefined, 13),
    cut,
    Buffer.from('wwww junk'),
    pulses(8, undefined, 23),
  );
  expect((await contentsOf(input)).gaps).toMatchObject([{ cause: 'counter' }, { cause: 'garbage' }]);
  expect((await raysOf(input)).map((ray) => ray.timeSeconds)).toEqual(
    [0, 0.013, 0.023].map((seconds) => expect.closeTo(seconds, 6)),
  );
  const copy = file('damaged-copy.iwrf_ts');
  await pulsepair('process', input, '--detector', 'none', '--out', copy);
  expect(readFileSync(copy)).toEqual(readFileSync(input));
});

test('azimuth is averaged through north, and no dwell spans two sweeps', async () => {
  const turning = (n) => ({
    integers: { 76: Number(n > 10) },
    floats: { 88: n > 10 ? 359.5 : 1.5, 92: (356.75 + n) % 360 },
  });
  const rays = await raysOf(streamOf(metadata(), pulses(20, turning)));
  expect(rays).toMatchObject([
    { azimuthDeg: expect.closeTo(0.25, 3), elevationDeg: 1.5, sweep: 0 },
    { azimuthDeg: expect.closeTo(11.25, 3), elevationDeg: -0.5, sweep: 1 },
  ]);
});

test.each([false, true])(
  'a stagger is unfolded; with the two intervals exchanged in the headers: %s',
  async (isExchanged) => {
    const packets = times(21, (n) => {
      const seconds = 2.5e-3 * (n >> 1) + 1.5e-3 * (n % 2);
      const [since, until] = (n % 2 === 0) !== isExchanged ? [1e-3, 1.5e-3] : [1.5e-3, 1e-3];
      return pulse(n, [[polar(1, (-4 * Math.PI * 25 * seconds * 5.3e9) / 299_792_458)]], {
        seconds,
        floats: { 96: since, 100: until },
      });
    });
    const rays = await raysOf(streamOf(metadata({ 64: 2 }, { 76: 1500 }), packets));
    expect(rays.map((ray) => ray.velocityMps[0])).toEqual([expect.closeTo(25, 2), expect.closeTo(25, 2)]);
  },
);

test.each([
  ['alternating polarisation', [metadata({ 56: 2 }), pulses(8)]],
  ['HHVV', [metadata({ 56: 9 }), pulses(8)]],
  ['more than two PRTs', [metadata({ 64: 5 }), pulses(12, (n) => ({ floats: { 100: (4 + (n % 3)) / 4000 } }))]],
  ['no IWRF pulses', [metadata()]],
])('a stream with %s is refused by name', async (reason, packets) => {
  expect(await pulsepair('process', streamOf(...packets))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(reason),
  });
});

test.each([
  ['fixed receivers', 4, (n) => n % 2],
  ['no declared mode', 0, () => false],
  ['switched simultaneous receivers', 6, (n) => n % 2],
])('H and V are taken from the right channels, with %s', async (_, mode, isExchanged) => {
  const packets = times(16, (n) => {
    const [h, v, cross] = [0.02, 0.01, 1e-3].map((amplitude) => [tone(5, 16, amplitude)[n]]);
    const channels = mode === 6 ? [h, v] : [n % 2 ? v : h, cross];
    return pulse(n, isExchanged(n) ? channels.reverse() : channels, { integers: { 120: 1 - (n % 2) } });
  });
  const [ray] = await raysOf(streamOf(metadata({ 56: mode, 100: 16 }), packets));
  expect([ray.velocityMps[0], ray.zdrDb[0]]).toEqual([expect.closeTo(5, 2), expect.closeTo(6.02, 1)]);
});

test('of two radars in a stream, one is chosen and the other is named', async () => {
  const input = streamOf(
    metadata(),
    times(8, (n) => [1, 2].map((id) => pulse(n, [[tone(id, 8)[n]]], { integers: { 20: id } }))).flat(),
  );
  expect((await contentsOf(input)).warnings).toEqual([expect.stringContaining('also carries radar 2')]);
  expect((await processed(input, '--entry', 2)).velocity_mps).toEqual([expect.closeTo(2, 3)]);
});

describeRecordings("files from LROSE's writer", () => {
  test("without the last hit, the two-channel powers and cross-correlation are LROSE's at every gate", async () => {
    const expected = parseCsv(readFileSync(recording('iwrf/dual-sigmet.expected.csv'), 'utf8'));
    const dwells = await collect((await openSource(recording('iwrf/dual-sigmet.iwrf_ts'))).pulses$.pipe(frameDwells()));
    const rays = dwells.map((dwell) =>
      rayOf({ ...dwell, hits: 31, channels: dwell.channels.map((iq) => iq.subarray(0, 2 * 31 * 48)) }),
    );
    const columns = { snrDb: 'snr_db', dbz: 'dbz', zdrDb: 'zdr_db', phidpDeg: 'phidp_deg', rhohv: 'rhohv' };
    for (const [field, column] of Object.entries(columns)) {
      const errors = rays
        .flatMap((ray) => [...ray[field]])
        .map((value, row) => Math.abs(value - expected[column][row]));
      expect(Math.max(...errors), field).toBeLessThan(0.001);
    }
  });
  describe.each(['single-float', 'single-int16', 'single-dbm-phase', 'dual-sigmet'])('%s', (name) => {
    const path = recording(`iwrf/${name}.iwrf_ts`);
    // With two channels LROSE leaves the last hit out of its powers, and we use it. That moves the median gate this far.
    const dualMedians = { snr_db: 0.08, zdr_db: 0.03, phidp_deg: 0.2, rhohv: 0.0006 };

    test.each(['disk', 'TCP'])("gives LROSE's moments from %s", async (way) => {
      const { width_mps, sqi, dbz, ...common } = parseCsv(readFileSync(recording(`iwrf/${name}.expected.csv`), 'utf8'));
      const isDual = name.startsWith('dual');
      const actual = await processed(way === 'disk' ? path : await serveOnce(readFileSync(path)), '--detector', 'none');
      for (const [field, column] of Object.entries(isDual ? common : { ...common, width_mps, sqi, dbz })) {
        const errors = column.map((value, row) => Math.abs(aliased(value - actual[field][row], 180)));
        const bound = isDual && dualMedians[field];
        expect(actual[field]).toHaveLength(6 * 48);
        // Those figures have one digit, and the error is rounded alike.
        if (bound) expect(Number(median(errors).toPrecision(1)), field).toBeLessThanOrEqual(bound);
        else expect(Math.max(...errors), field).toBeLessThan(0.001);
      }
    });

    test.each(['disk', 'TCP'])('passes through byte for byte from %s', async (way) => {
      const copy = file(`${name}-${way}.iwrf_ts`);
      await pulsepair(
        'process',
        way === 'disk' ? path : await serveOnce(readFileSync(path)),
        '--detector',
        'none',
        '--out',
        copy,
      );
      expect(readFileSync(copy).equals(readFileSync(path))).toBe(true);
    });
  });
});
