import { mkdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError, writeOutputs } from '../../src/index.js';
import { polarisationModeOf } from '../../src/outputs/cfradial/sweep.js';
import { RvpDecoder } from '../../src/recordings/rvp/decoder.js';
import { Packets } from '../../src/recordings/weather/packets.js';
import { Vandal } from '../support/damage.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { echoAt, info, pulse, train } from '../support/rvp.js';
import { times } from '../support/signals.js';

const file = scratchFolder();
let files = 0;
const fileOf = (...parts) => file(`KTST_RVP.${files++}.H+V.250`, Buffer.concat(parts.flat()));
const uniform = (count, keysAt?, first?) => train(Array(count).fill(1e-3), 10, keysAt, first);
const repeated = (count, ...blocks) =>
  times(count, () => blocks.flatMap(([pulses, ms]) => Array(pulses).fill(ms / 1000))).flat();
const raysOf = async (...parts) => (await runOf(fileOf(...parts))).rays;

test.each([
  ['as LROSE writes it', {}, {}],
  ["with KOUN's prefix and clock", { fSyClkMHz: undefined, fAqClkMHz: 72 }, { prefix: 'rvp8' }],
  ['with padding', { unknown: 'x y' }, { padding: ' ' }],
])('a file is known by its content, %s', async (_, keys, style) => {
  const [ray] = await raysOf(
    info({ ...keys, fSaturationDBM: 8 }, style),
    uniform(16, () => ({ style })),
  );
  expect([...ray.rangeMetres]).toEqual([250, 500, 750, 1000]);
  expect([ray.velocityMps[3], ray.powerDb[3], ray.dbz[3], ray.elevationDeg]).toEqual(
    [10, -32, -32 + 80 - 40, 0.5].map((value) => expect.closeTo(value, 2)),
  );
});

test("an uneven mask, LROSE's count of burst samples and --first-gate place the gates", async () => {
  const masked = fileOf(info({ iRangeMask: '15 257' }), uniform(16));
  expect([...(await runOf(masked)).rays[0].rangeMetres]).toEqual([125, 250, 375, 2000]);
  expect([...(await runOf(masked, { settings: { firstGateMetres: 0 } })).rays[0].rangeMetres]).toEqual([
    0, 125, 250, 1875,
  ]);
  const [ray] = await raysOf(
    info(),
    uniform(16, () => ({ 'uiqOnce.iLong': '9999 3' })),
  );
  expect([...ray.rangeMetres]).toEqual([500, 750, 1000]);
});

test('dBZ0 refers to the noise at calibration, and needs no noise figure', async () => {
  expect((await raysOf(info({ fNoiseCalib: '-83 -83' }), uniform(16)))[0].dbz[3]).toBeCloseTo(-40 + 83 - 40, 1);
  const bare = fileOf(info({ fNoiseDBm: undefined }), uniform(16));
  expect((await runOf(bare, { settings: { noiseDb: -70 } })).rays[0].dbz[3]).toBeCloseTo(-40 + 70 - 40, 1);
});

test('a blanked trigger counts in no moment, and a flagged gap breaks the dwell', async () => {
  const pulses = uniform(40, (n) => ({ iFlags: n === 20 ? 3 : 1 })).with(
    5,
    pulse(5, [times(4, () => [0.5, 0])], { iFlags: 33 }),
  );
  const { rays, tally } = await runOf(fileOf(info(), pulses), { settings: { detector: 'none' } });
  expect(rays.map((ray) => [ray.timeSeconds, ray.powerDb[0]])).toEqual(
    [0, 0.02].map((seconds) => [expect.closeTo(seconds, 6), expect.closeTo(-40, 1)]),
  );
  expect(tally.gaps).toEqual({ counter: 1 });
});

test('with V sent, the second receiver is co-polar, and the first gives LDR', async () => {
  const pulses = times(16, (n) => pulse(n, [[echoAt(n / 1000, -3, 1e-3)], [echoAt(n / 1000, 10)]]));
  const [ray] = await raysOf(info({ iPolarization: 1 }), pulses);
  expect([ray.velocityMps[0], ray.powerDb[0], ray.ldrDb[0]]).toEqual(
    [10, -40, -20.04].map((value) => expect.closeTo(value, 1)),
  );
  expect(polarisationModeOf(ray)).toBe('vertical');
});

test.each([false, true])(
  'alternating pulses find their co-polar receiver; with fixed receivers: %s',
  async (isFixed) => {
    const pulses = times(33, (n) => {
      const isVertical = n % 2 === 0;
      const channels = [[echoAt(n / 1000, 20, isVertical ? 0.005 : 0.01)], [echoAt(n / 1000, 1, 1e-3)]];
      return pulse(n, isFixed && isVertical ? channels.reverse() : channels, { iPolarBits: Number(!isVertical) });
    });
    const path = fileOf(info({ iPolarization: 2 }), pulses);
    const { rays, warnings } = await runOf(path);
    expect(rays.map((ray) => [ray.velocityMps[0], ray.zdrDb[0]])).toEqual(
      times(2, () => [expect.closeTo(20, 1), expect.closeTo(6.02, 1)]),
    );
    expect(warnings).toEqual([expect.stringContaining('--system-phidp')]);
    expect((await runOf(path, { settings: { invertHv: true } })).rays[0].zdrDb[0]).toBeCloseTo(-6.02, 1);
  },
);

test.each([
  ['a stagger of 4/5', repeated(16, [1, 1.25], [1, 1]), 90, undefined, 100],
  ['dual PRF of 2:3', repeated(2, [16, 1], [16, 1.5]), -45, 'dual', 50],
  [
    'dual PRF of 3:4, joined late, with blocks of equal time',
    repeated(3, [15, 1.2], [20, 0.9]).slice(14),
    70,
    'dual',
    83.3,
  ],
  ['dual PRF of 4:5', repeated(2, [16, 1.25], [16, 1]), 95, 'dual', 100],
  ['batch mode', repeated(3, [5, 3.1], [20, 1]), 20, 'batch', 25],
])(
  '%s is found in the intervals, under a clock in milliseconds',
  async (_, intervals, velocityMps, mode, nyquistMps) => {
    const { rays, tally, warnings } = await runOf(fileOf(info(), train(intervals, velocityMps)));
    expect([tally.leftOverPulses <= 16, warnings]).toEqual([true, []]);
    for (const ray of rays)
      expect([ray.velocityMps[1], ray.nyquistMps, ray.radar.blocks?.mode]).toEqual([
        expect.closeTo(velocityMps, 1),
        expect.closeTo(nyquistMps, 0),
        mode,
      ]);
  },
);

test('modes follow one another, and one that cannot be processed is skipped', async () => {
  const intervals = [
    repeated(1, [320, 1]),
    repeated(12, [1, 1.1], [1, 1.3], [1, 1.7]),
    repeated(3, [16, 1.5], [16, 1]),
    repeated(1, [320, 0.8]),
  ].flat();
  const { rays, warnings } = await runOf(fileOf(info(), train(intervals, 10)));
  expect(rays.map((ray) => Math.round(ray.nyquistMps)).join()).toMatch(/^(25,){20}(50,){6}(31,?){20}$/);
  expect(rays.every((ray) => Math.abs(ray.velocityMps[0] - 10) < 0.1)).toBe(true);
  expect(warnings).toEqual([expect.stringMatching(/more than two PRTs.*skipped/)]);
});

test('a count of samples that varies from pulse to pulse costs no dwell', async () => {
  const rays = await raysOf(
    info(),
    uniform(96, (n) => ({ gates: 40 + (n % 3) })),
  );
  expect(rays.map((ray) => ray.rangeMetres.length)).toEqual(times(6, () => 40));
});

test('hybrid data are refused by name', async () => {
  await expect(raysOf(info({ iFlags: 2 }), uniform(16))).rejects.toThrow(/hybrid/);
});

test('a folder is one volume, whose files are written again with only the spike changed', async () => {
  const spiked = uniform(40, undefined, 24).with(
    10,
    pulse(34, [times(4, (gate) => (gate === 2 ? [0.5, 0.5] : echoAt(0.034, 10)))]),
  );
  const parts = [
    [info(), uniform(24)],
    [info(), spiked],
    [info({ 'taskID.iSweep': 1 }), uniform(32, undefined, 64)],
  ].map((part) => Buffer.concat(part.flat()));
  mkdirSync(file('volume'));
  parts.forEach((bytes, k) => void file(`volume/part.${9 + k}`, k === 2 ? gzipSync(bytes) : bytes));
  const { rays, tally } = await runOf(file('volume'));
  expect([rays.map((ray) => ray.sweep), tally.gapCount]).toEqual([[0, 0, 0, 0, 1, 1], 0]);

  await writeOutputs(file('volume'), { out: [file('clean.rvp')], onWarning() {} });
  const written = ['clean', 'clean-0002', 'clean-0003'].map((name) => readFileSync(file(`${name}.rvp`)));
  const changed = written.map((bytes, k) => bytes.filter((byte, at) => byte !== parts[k][at]).length);
  expect([written.map(({ length }) => length), changed]).toEqual([
    parts.map(({ length }) => length),
    [0, expect.toBeOneOf([2, 3, 4]), 0],
  ]);
  expect((await runOf(file('clean-0002.rvp'), { settings: { detector: 'none' } })).rays[0].powerDb[2]).toBeCloseTo(
    -40,
    1,
  );
});

test('a file whose start is damaged is named, and the rest of its folder is kept', async () => {
  mkdirSync(file('hurt'));
  const parts = [0, 1, 2].map((k) => Buffer.concat([info(), uniform(32, undefined, 32 * k)].flat()));
  parts[1].fill(0, 0, 40);
  for (const [k, bytes] of parts.entries()) file(`hurt/part.${k}`, bytes);
  const warnings = [];
  const { pulses } = await writeOutputs(file('hurt'), {
    out: file('hurt.csv'),
    onWarning: (text) => warnings.push(text),
  });
  expect([pulses, warnings[0]]).toEqual([96, expect.stringContaining('part.1 does not begin')]);
});

test('a file that is cut short costs the next one nothing', async () => {
  const paths = [
    fileOf(Buffer.concat([info(), ...uniform(20)]).subarray(0, -9)),
    fileOf(info(), uniform(16, undefined, 20)),
  ];
  const { rays, tally } = await runOf(paths);
  expect([rays.length, tally.gaps]).toEqual([2, { garbage: 1 }]);
});

test('3,000 damaged streams lose no byte, and only the pulses at the damage', () => {
  const originals = [uniform(8), train(repeated(4, [1, 1], [1, 1.5]), 10, (n) => ({ gates: 4 + (n % 2) }))].map(
    (pulses) => Buffer.concat([info(), ...pulses]),
  );
  const vandal = new Vandal(13);
  let [whole, recovered] = [0, 0];
  for (let stream = 0; stream < 3000; stream++) {
    const original = originals[stream % 2];
    const damaged = vandal.damage(original);
    const [packets, passed] = [new Packets('RVP'), []];
    packets.listen((packet) => passed.push(packet));
    const decoder = new RvpDecoder('fuzz', packets);
    try {
      const items = [...[...vandal.pieces(damaged)].flatMap((piece) => decoder.push(piece)), ...decoder.push()];
      expect(Buffer.concat(passed.map(({ bytes }) => bytes)).equals(damaged)).toBe(true);
      expect(Buffer.concat(items.flatMap(({ bytes }) => bytes ?? [])).length).toBeLessThan(2 * original.length);
      if (damaged.length < original.length - 24) continue;
      whole++;
      recovered += Number(passed.filter(({ replace }) => replace).length >= 6);
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes('fuzz'))) throw error;
    }
  }
  // The rest lost the first or the last line of their one info block.
  expect(recovered / whole).toBeGreaterThan(0.93);
});
