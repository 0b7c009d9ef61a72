import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { verifyCase } from '../../src/index.js';
import { ROBUST_REVISION } from '../../src/interference/robust-revision.js';
import { pulsepair } from '../support/command.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const CORRECTED = /robust detector has changed since .* --update-baselines/;

const input = file('scene.json', {
  version: 1,
  dwells: 2,
  radar: { gates: 8 },
  rain: [{ powerDb: -30, velocityMps: 3 }],
});
const path = file('pinned.case.json', {
  version: 1,
  input,
  expect: [{ check: 'baseline', file: 'pinned.baseline.json' }],
});

async function written(detector) {
  await verifyCase(path, { settings: { detector }, updateBaselines: true });
  return JSON.parse(readFileSync(file('pinned.baseline.json'), 'utf8'));
}

/** Stores a detector's results under another heading, with the power of one gate wrong by `errorDb`. */
async function store(detector, heading, errorDb) {
  const { rays } = await written(detector);
  rays[1].powerDb[4] += errorDb;
  const early = rays.map(({ velocityMps, powerDb, widthMps }) => ({ velocityMps, powerDb, widthMps }));
  file('pinned.baseline.json', { ...heading, rays: early });
}

test('a baseline names its detector, and the revision of robust', async () => {
  const rays = expect.any(Array);
  expect(await written('robust')).toEqual({ version: 3, detector: 'robust', robustRevision: ROBUST_REVISION, rays });
  expect(await written('hattori')).toEqual({ version: 3, detector: 'hattori', rays });
});

const ofRevision = (robustRevision) => ({ version: 2, detector: 'robust', robustRevision });

test.each([
  [{ version: 1 }, 'robust', 3, 'failed', true],
  [ofRevision(ROBUST_REVISION - 1), 'robust', 3, 'failed', true],
  [{ version: 1 }, 'robust', 0, 'passed', false],
  [{ version: 1 }, 'hattori', 3, 'failed', false],
  [ofRevision(ROBUST_REVISION - 1), 'hattori', 3, 'failed', false],
  [ofRevision(ROBUST_REVISION), 'robust', 3, 'failed', false],
  [ofRevision(ROBUST_REVISION + 1), 'robust', 3, 'failed', false],
  [{ version: 2, detector: 'none' }, 'robust', 3, 'failed', false],
])(
  '%j under %s, %i dB out, has %s; the correction is named: %s',
  async (heading, detector, errorDb, outcome, isNamed) => {
    await store(detector, heading, errorDb);
    const verdict = await verifyCase(path, { settings: { detector } });
    expect([verdict.outcome, /corrected|--update-baselines/.test(JSON.stringify(verdict))]).toEqual([outcome, isNamed]);
  },
);

test.each([
  [{ version: 2, detector: 'none' }, 'failed', /written with detector none, and this run used robust/],
  [{ version: 2, detector: 'robust' }, 'error', /needs "robustRevision"/],
  [{ version: 4 }, 'error', /has version 4, and this release reads up to 3/],
  [{}, 'error', /version must be one of 1, 2, 3/],
])('%j is explained', async (heading, outcome, message) => {
  await store('robust', heading, 3);
  const verdict = await verifyCase(path);
  expect([verdict.outcome, verdict.checks.find(({ passed }) => !passed).found]).toEqual([
    outcome,
    expect.stringMatching(message),
  ]);
});

test('the console and both reports name the correction', async () => {
  await store('robust', { version: 1 }, 3);
  const { status, stdout } = await pulsepair('verify', path, '--junit', file('out.xml'), '--html', file('out.html'));
  expect(status).toBe(1);
  for (const text of [stdout, readFileSync(file('out.xml'), 'utf8'), readFileSync(file('out.html'), 'utf8')])
    expect(text).toMatch(CORRECTED);
});

test.each([
  [{ gateSpacingMetres: 1500 }, /gate 1 was at 150 m, and is at 1500 m/],
  [{ prtSeconds: 2e-3, frequencyHz: 2.65e9 }, /timeSeconds was 0.032, and is 0.064/],
  [{ noiseDb: -50 }, /snr within/],
])('a baseline notices %j', async (settings, message) => {
  await written('none');
  const { checks } = await verifyCase(path, { settings: { detector: 'none', ...settings } });
  expect(JSON.stringify(checks.filter(({ passed }) => !passed))).toMatch(message);
});

test('a run that fails another check rewrites no baseline', async () => {
  const before = await written('none');
  const expectations = [
    { check: 'baseline', file: 'pinned.baseline.json' },
    { check: 'dwells', atLeast: 3 },
  ];
  const { outcome } = await verifyCase(file('failing.case.json', { version: 1, input, expect: expectations }), {
    updateBaselines: true,
  });
  expect([outcome, JSON.parse(readFileSync(file('pinned.baseline.json'), 'utf8'))]).toEqual(['failed', before]);
});
