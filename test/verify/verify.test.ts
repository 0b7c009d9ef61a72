import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { convert } from 'xmlbuilder2';
import { assertCase, fakeDevice, findCases, verifyCase } from '../../src/index.js';
import { processed, pulsepair } from '../support/command.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const onRain = (...expectations) => ({ version: 1, input: resolve('fixtures/rain'), expect: expectations });
const junitOf = (path) => convert(readFileSync(path, 'utf8'), { format: 'object' }).testsuites.testsuite;

describe('the shipped fixtures', () => {
  test('all pass', async () => {
    const { status, stdout } = await pulsepair('verify', 'fixtures', '--junit', file('out.xml'));
    expect(status, stdout).toBe(0);
    expect(junitOf(file('out.xml'))).toMatchObject({ '@tests': '8', '@failures': '0', '@errors': '0' });
  });

  test('with no detector, those with interference fail and no others', async () => {
    const { status, stdout } = await pulsepair('verify', 'fixtures', '--detector', 'none');
    expect([status, stdout.match(/(?<=^FAIL +)\S+/gm)]).toEqual([1, ['clutter', 'neighbour', 'paper', 'sdr']]);
  });

  test('stay under 5 MB', () => {
    expect(readdirSync('fixtures').reduce((sum, name) => sum + statSync(`fixtures/${name}`).size, 0)).toBeLessThan(5e6);
  });
});

test('a failure says where, what was expected and what came', async () => {
  await expect(
    assertCase(
      onRain({ check: 'velocity', rangeMetres: [1200, 1200], timeSeconds: [0.06, 0.07], equals: 0, within: 1 }),
    ),
  ).rejects.toThrow(
    /velocity from 1200 to 1200 m from 0.06 to 0.07 s within 1 m\/s of 0: .*at dwell 2, gate 8 \(0.064 s, 1.2 km\): expected 0, got -[567]\.\d+ m\/s/,
  );
});

test.each([
  [
    'a velocity is compared as it is aliased',
    [{ check: 'velocity', gates: [47, 47], equals: 8 - 2 * 14.141, within: 2 }],
    'passed',
    /100%/,
  ],
  [
    'a wrong sign is pointed out',
    [{ check: 'velocity', gates: [47, 47], equals: -8, within: 2 }],
    'failed',
    /I and Q are probably swapped/,
  ],
  ['a case that checks nothing fails', [], 'failed', /checks nothing/],
  [
    'so does a tolerance that nothing can exceed',
    [{ check: 'velocity', equals: 0, within: 15 }],
    'failed',
    /checks nothing/,
  ],
  [
    'a span of range with no data fails',
    [{ check: 'power', gates: [64, 99], equals: 0, within: 999 }],
    'failed',
    /no data.*64 gates/,
  ],
  [
    'a span of time with no data fails',
    [{ check: 'power', timeSeconds: [9, 10], equals: 0, within: 999, mean: true }],
    'failed',
    /no data/,
  ],
  ['a missing value is not within tolerance', [{ check: 'snr', equals: 0, within: 999 }], 'failed', /got missing/],
  ['a count outside its bounds fails', [{ check: 'dwells', atLeast: 17 }], 'failed', /got 16/],
  ['a count with no bounds is an error', [{ check: 'dwells' }], 'error', /needs "atLeast"/],
  ['a misspelt key is an error', [{ check: 'power', equals: 0, withn: 1 }], 'error', /Did you mean "within"/],
])('%s', async (_, expectations, outcome, found) => {
  expect(await verifyCase(onRain(...expectations))).toMatchObject({
    outcome,
    checks: [{ found: expect.stringMatching(found) }],
  });
});

test('a gap of unknown length cannot pass for no lost pulses', async () => {
  expect(
    (await verifyCase({ version: 1, input: 'fixtures/sdr', expect: [{ check: 'lostPulses', atMost: 0 }] })).outcome,
  ).toBe('failed');
});

test('a folder with no cases fails, and a path that is not there is an error', async () => {
  mkdirSync(file('empty'));
  expect((await pulsepair('verify', 'fixtures/rain.case.json', file('empty'))).status).toBe(1);
  expect((await pulsepair('verify', file('absent'))).status).toBe(2);
  expect(() => findCases(file('empty'))).toThrow(/no cases/);
});

test('a baseline changes only on its flag', async () => {
  const path = file('pinned.case.json', onRain({ check: 'baseline', file: 'pinned.baseline.json' }));
  const status = async (...flags) => (await pulsepair('verify', path, ...flags)).status;
  expect([await status(), existsSync(file('pinned.baseline.json'))]).toEqual([1, false]);
  expect([await status('--update-baselines'), await status()]).toEqual([0, 0]);
  const stored = readFileSync(file('pinned.baseline.json'), 'utf8');
  expect([await status('--clutter', 'mean'), await status('--hits', 16)]).toEqual([1, 1]);
  expect(readFileSync(file('pinned.baseline.json'), 'utf8')).toBe(stored);
});

test("users' text stays text in both reports, which need no other file", async () => {
  const path = file('a&amp;<b>.case.json', {
    ...onRain({ check: 'velocity', equals: 0, within: 1 }),
    description: '<script>alert(1)</script>',
  });
  await pulsepair('verify', path, '--junit', file('odd.xml'), '--html', file('odd.html'));
  expect(readFileSync(file('odd.xml'), 'utf8')).toContain('name="a&amp;amp;&lt;b&gt;"');
  const html = readFileSync(file('odd.html'), 'utf8');
  expect(html).toContain('&lt;script&gt;');
  expect(html.match(/<svg/g)).toHaveLength(3);
  expect(html).not.toMatch(/<script|(src|href)="(?!data:)/);
});

test.each([
  ['velocityMps', [-13, 0, 20]],
  ['sirDb', [-40, -10]],
])('a sweep of %s judges each point and plots them', async (of, values) => {
  const input = file('swept.json', {
    version: 1,
    dwells: 4,
    rain: [{ powerDb: -45, velocityMps: 3 }],
    interferers: [{ powerDb: -25, share: 0.1 }],
  });
  const spec = {
    version: 1,
    input,
    sweep: { of, values },
    expect: [{ check: 'velocity', equals: 'truth', within: 2, share: 0.97 }],
  };
  const verdict = await verifyCase(spec, { figures: true });
  expect(verdict).toMatchObject({ outcome: 'passed', figures: [expect.stringContaining('Measured against true')] });
  expect(verdict.checks).toHaveLength(values.length);
  expect((await verifyCase(spec, { settings: { detector: 'none' } })).outcome).toBe('failed');
});

test('a case can take a device, for a stated time', async () => {
  const { address, transports } = await fakeDevice('reference-digitizer');
  const spec = {
    version: 1,
    input: address,
    profile: 'reference-digitizer',
    expect: [{ check: 'velocity', gates: [32, 32], equals: 4.71, within: 0.1 }],
  };
  expect((await verifyCase(spec, { transports })).checks[0].found).toMatch(/durationSeconds/);
  await assertCase({ ...spec, durationSeconds: 0.2 }, { transports });
});

describe('cut', () => {
  test.each([
    ['sdr', ['--time', '0.1:0.2', '--gate-span', '140:160'], [0.1, 0.2], [140, 160]],
    ['lost-samples', ['--time', '50ms:400ms', '--range', '3km:6km'], [0.05, 0.4], [20, 40]],
  ])(
    'takes a span of %s with the same results, and a starter case that passes',
    async (name, flags, [from, to], [first, last]) => {
      expect((await pulsepair('cut', `fixtures/${name}`, ...flags, '--out', file(name))).status).toBe(0);
      expect((await pulsepair('verify', file(`${name}.case.json`))).status).toBe(0);
      const whole = await processed(`fixtures/${name}`, '--detector', 'none');
      const part = await processed(file(name), '--detector', 'none');
      const isKept = (_, row) =>
        whole.time_s[row] >= from && whole.time_s[row] <= to && whole.gate[row] >= first && whole.gate[row] <= last;
      for (const column of ['range_m', 'velocity_mps']) expect(part[column]).toEqual(whole[column].filter(isKept));
      expect(part.time_s.at(-1)).toBeCloseTo(whole.time_s.filter(isKept).at(-1) - whole.time_s.find(isKept), 8);
      expect((await pulsepair('verify', file(`${name}.case.json`), '--swap-iq')).status).toBe(1);
    },
  );

  test('refuses an empty span, and a name that is taken', async () => {
    expect(await pulsepair('cut', 'fixtures/rain', '--time', '5:6', '--out', file('none'))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/No dwell/),
    });
    expect(readdirSync(file('')).filter((name) => name.startsWith('none'))).toEqual([]);
    copyFileSync('fixtures/rain.case.json', file('taken.case.json'));
    expect((await pulsepair('cut', 'fixtures/rain', '--out', file('taken'))).status).toBe(2);
  });
});

describe('checks on any field', () => {
  const rain = [{ gates: [0, 7], powerDb: -30, velocityMps: 3, zdrDb: 2, phidpDeg: 179 }];
  const input = file('dual.json', { version: 1, dwells: 8, radar: { gates: 64, channels: 2 }, rain });
  const wet = { gates: [0, 7] };

  test.each([
    [{ check: 'rhohv', ...wet, atLeast: 0.9 }, {}, 'passed', /100% of 64/],
    [{ check: 'zdr', ...wet, atLeast: -1, atMost: 1, mean: true }, {}, 'failed', /mean of 64 of 64 values is (1.9|2)/],
    [{ check: 'phidp', ...wet, equals: -179, within: 12 }, {}, 'passed', /100%/],
    [{ check: 'quality', bits: ['clutter'], atMost: 0 }, { clutter: 'mean' }, 'failed', /expected at most 0, got 4/],
    [{ check: 'quality', bits: ['clipped'], atMost: 0 }, { clutter: 'mean' }, 'passed', /100%/],
    [{ check: 'dbz', atLeast: 0 }, {}, 'failed', /every value is missing/],
    [
      { check: 'velocity', equals: 3, within: 1, mean: true },
      { minSnrDb: 10 },
      'failed',
      /64 of 512 values.*needs 50%/,
    ],
    [{ check: 'velocity', equals: 3, within: 1, mean: true, share: 0.1 }, { minSnrDb: 10 }, 'passed', /64 of 512/],
    [{ check: 'velocity', gates: [8, 63], equals: 5, within: 3, mean: true }, {}, 'failed', /spread all round/],
    [{ check: 'velocity', atLeast: -20, atMost: 20 }, {}, 'failed', /checks nothing/],
    [{ check: 'dwells', atLeast: 0 }, {}, 'failed', /checks nothing/],
    [{ check: 'imageRejectionDb', atLeast: 40 }, {}, 'failed', /cannot be measured/],
    [{ check: 'gainDb', atLeast: 0 }, {}, 'error', /needs a sweep of powerDb/],
    [{ check: 'zdr', equals: 0, atLeast: 0 }, {}, 'error', /needs "equals" with "within", or else/],
  ])('%j with %j has %s', async (expectation, settings, outcome, message) => {
    const verdict = await verifyCase({ version: 1, input, settings, expect: [expectation] });
    expect([verdict.outcome, verdict.checks[0].found]).toEqual([outcome, expect.stringMatching(message)]);
  });

  test("a sweep's plot shows the velocity that was measured, and the console a mean's count", async () => {
    const spec = {
      version: 1,
      input,
      sweep: { of: 'velocityMps', values: [-12, 12] },
      expect: [{ check: 'velocity', equals: 'truth', within: 1, mean: true }],
    };
    const { figures } = await verifyCase(spec, { figures: true, settings: { swapIq: true } });
    // Each series is a path of two points. With the sign swapped, each dot is as high as the other point of the line.
    const [truth, measured] = ['#d55e00', '#0072b2'].map((colour) =>
      new RegExp(`d="M\\S+ ([\\d.]+)h0[ML]\\S+ ([\\d.]+)[^>]*${colour}`).exec(figures[0]).slice(1).map(Number),
    );
    expect(measured.map((y, k) => Math.abs(y - truth[1 - k]) < 5)).toEqual([true, true]);
    expect((await pulsepair('verify', file('mean.case.json', spec))).stdout).toMatch(/ok: .*mean of 64 of 64 values/);
  });
});
