import { expect, test } from 'vitest';
import { hattori, robust } from '../../src/index.js';
import { PRESETS } from '../../src/simulate/presets.js';
import { processed, pulsepair } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { cleanDwell, rayOf } from '../support/processor.js';
import { dwellOf, dwellOfIq, interleave, mean, NYQUIST_MPS, polar, rms, times, tone } from '../support/signals.js';

const file = scratchFolder();
let scenes = 0;
async function simulated(scene) {
  const name = file(`scene-${scenes++}`);
  const { status, stderr } = await pulsepair(
    'simulate',
    file(`${scenes}.json`, { version: 1, ...scene }),
    '--out',
    name,
  );
  expect(status, stderr).toBe(0);
  return name;
}

test.each([2, 3, 4])('a stagger of %i to the next number unfolds a tone, also past a spoiled hit', (short) => {
  const longSeconds = (1e-3 * (short + 1)) / short;
  const velocities = times(39, (k) => 0.05 * (k - 19) * short * NYQUIST_MPS);
  const milliseconds = (n) => (n >> 1) * (1 + 1e3 * longSeconds) + (n % 2);
  const dwellWith = (spoiled) =>
    dwellOf(
      velocities.map((v) =>
        times(32, (n) => (n === spoiled ? [40, 9] : polar(1, (-Math.PI * v * milliseconds(n)) / NYQUIST_MPS))),
      ),
      { longPrtSeconds: longSeconds },
    );
  const expected = velocities.map((v) => expect.closeTo(v, 1));
  expect([...rayOf(dwellWith(-1), {}).velocityMps]).toEqual(expected);
  for (const detector of [hattori(), robust()]) {
    for (const spoiled of [12, 13])
      expect([...rayOf(cleanDwell(dwellWith(spoiled), detector), {}).velocityMps]).toEqual(expected);
  }
});

test.each([
  ['without', 'none', []],
  ['with', 'robust', [{ powerDb: -10, share: 0.06 }]],
])('a 2/3 stagger recovers rain over 95%% of its interval, %s interference', async (_, detector, interferers) => {
  const edge = 0.95 * 2 * NYQUIST_MPS;
  const input = await simulated({
    radar: { gates: 77, hits: 64, secondPrtSeconds: 1.5e-3 },
    rain: [{ powerDb: -35, velocityMps: [-edge, edge], widthMps: 1.5 }],
    interferers,
  });
  const errorsBy = async (name) => {
    const { gate, velocity_mps } = await processed(input, '--detector', name);
    return velocity_mps.map((velocity, row) => velocity - edge * (gate[row] / 38 - 1));
  };
  const errors = await errorsBy(detector);
  // The edge is 1.4 m/s, some four standard deviations, from folding. A wrong fold is off by 28 m/s or more.
  expect(errors.filter((error) => !(Math.abs(error) < 2)).length / errors.length).toBeLessThan(0.002);
  expect(rms(errors.filter((error) => Math.abs(error) < 2))).toBeLessThan(0.5);
  if (interferers.length > 0) expect(rms(await errorsBy('none'))).toBeGreaterThan(5);
});

test('H and V give ZDR, PHIDP and RHOHV by their definitions, and a hit spoiled in one is left out of both', () => {
  const h = tone(3, 32);
  const v = times(32, (n) => polar(0.5, 0.7 - (Math.PI * 3 * n) / NYQUIST_MPS));
  v[9] = [30, 30];
  const cleaned = cleanDwell(dwellOfIq([interleave([h]), interleave([v])], 32), robust());
  const ray = rayOf(cleaned, {});
  expect([...cleaned.flags]).toEqual(times(32, (n) => Number(n === 9)));
  expect(ray.zdrDb[0]).toBeCloseTo(20 * Math.log10(2), 2);
  expect(ray.phidpDeg[0]).toBeCloseTo((0.7 * 180) / Math.PI, 2);
  expect(ray.rhohv[0]).toBeCloseTo(1, 4);
});

test('cleaning takes the spokes out of the storm, and gives back its ZDR and RHOHV', async () => {
  // The stretch of the scan that has a spoke of each interferer.
  const { storm } = PRESETS;
  const scene = { ...storm, dwells: 50, scan: { ...storm.scan, startAzimuthDeg: 30, degreesPerDwell: 2 } };
  const [quiet, spoiled] = await Promise.all([simulated({ ...scene, interferers: [] }), simulated(scene)]);
  const [undisturbed, before, after] = await Promise.all(
    [
      [quiet, 'none'],
      [spoiled, 'none'],
      [spoiled, 'robust'],
    ].map(([input, detector]) => processed(input, '--detector', detector, '--noise', -70)),
  );
  const inSpokes = [...before.gate.keys()].filter((row) => before.power_db[row] > undisturbed.power_db[row] + 3);
  const changes = (run, field, rows) => rows.map((row) => run[field][row] - undisturbed[field][row]);
  expect(inSpokes.length).toBeGreaterThan(1200);
  expect(Math.abs(mean(changes(after, 'power_db', inSpokes)))).toBeLessThan(0.2);
  expect(changes(after, 'power_db', inSpokes).filter((change) => change > 3)).toEqual([]);

  const inRain = inSpokes.filter((row) => undisturbed.snr_db[row] > 15);
  for (const field of ['zdr_db', 'rhohv']) {
    // Neighbouring gates have nearly the same truth and independent errors, so their difference shows the sampling error.
    const samplingError =
      rms(inRain.map((row) => undisturbed[field][row + 1] - undisturbed[field][row]).filter(Number.isFinite)) /
      Math.SQRT2;
    expect(rms(changes(before, field, inRain)), field).toBeGreaterThan(2 * samplingError);
    expect(rms(changes(after, field, inRain)), field).toBeLessThan(samplingError);
    expect(Math.abs(mean(changes(after, field, inRain))), field).toBeLessThan(0.2 * samplingError);
  }
});
