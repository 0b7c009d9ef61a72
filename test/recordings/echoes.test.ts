import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { processed, pulsepair } from '../support/command.js';
import { describeRecordings, recording, scratchFolder } from '../support/files.js';
import { mean, median } from '../support/signals.js';

const file = scratchFolder();
const floatsIn = (path) => new Float32Array(new Uint8Array(readFileSync(path)).buffer);
const withAndWithout = (...args) => Promise.all([processed(...args), processed(...args, '--detector', 'none')]);
const periodMsIn = (summary) => Number(/Interferer +pulses .* period ([\d.]+) ms/.exec(summary)?.[1]);

describeRecordings('real echoes and real interference', () => {
  test("an A121's echo of a hand that rises within a dwell is kept", async () => {
    const path = recording('echoes/hand-motion-no-presence.h5');
    const [cleaned, plain] = (await withAndWithout(path)).map(({ power_db }) => power_db[3 * 62 + 1]);
    expect(plain).toBeCloseTo(-60.8, 1);
    expect(Math.abs(cleaned - plain)).toBeLessThan(1);
    expect((await pulsepair('process', path)).stderr).toMatch(/Interferer +none/);
  });

  test('ultrasound of a spinning disk is left alone, also with 8 hits of 32 blanked', async () => {
    const path = recording('echoes/rotating-disk.cf32');
    const radar = ['--frequency', '506.406GHz', '--prt', '200us', '--gates', 250];
    const blanked = floatsIn(path).map((value, k) =>
      [3, 6, 9, 12, 17, 20, 24, 27].includes(Math.floor(k / 500) % 32) ? 0.001 * value : value,
    );
    const paths = [path, file('blanked.cf32', blanked)];
    const [whole, holed] = await Promise.all(paths.map((input) => processed(input, ...radar)));
    expect(mean(whole.flagged_hits) / 32).toBeLessThan(0.002);
    expect(Math.abs(median(holed.power_db) - median(whole.power_db))).toBeLessThan(1.5);
    for (const input of paths) expect((await pulsepair('process', input, ...radar)).stderr).toMatch(/Interferer +none/);
  });

  test("the spikes on a time signal's carrier are removed, and their period is found", async () => {
    const args = [
      recording('echoes/20171127T104156Z_77500_DF0KL_iq.wav'),
      '--frequency',
      '77.5kHz',
      '--gates',
      1,
      '--hits',
      128,
    ];
    const [plain, cleaned] = await Promise.all(
      ['none', 'robust'].map(async (detector) => {
        const { stderr } = await pulsepair(
          'process',
          ...args,
          '--detector',
          detector,
          '--out',
          file(`${detector}.sigmf-meta`),
        );
        const iq = floatsIn(file(`${detector}.sigmf-data`));
        return { stderr, spikes: iq.filter((i, k) => k % 2 === 0 && Math.hypot(i, iq[k + 1]) > 0.06).length };
      }),
    );
    expect(plain.spikes).toBe(1583);
    expect(cleaned.spikes).toBeLessThanOrEqual(10);
    expect(periodMsIn(cleaned.stderr)).toBeCloseTo(10.005, 2);
  });

  test('the bursts between the pulses of eLoran are removed, and the pulses are kept', async () => {
    const args = [
      recording('eloran/20251207T170403Z_100000_G4FUI_iq.wav'),
      '--frequency',
      '100kHz',
      '--sync',
      'burst',
      '--prt',
      '67.31ms',
    ];
    const [cleaned, plain] = await withAndWithout(...args);
    const betweenDb = ({ gate, power_db }) => {
      const between = power_db.filter(
        (_, row) => (gate[row] >= 110 && gate[row] <= 289) || (gate[row] >= 410 && gate[row] <= 769),
      );
      return 10 * Math.log10(mean(between.map((db) => 10 ** (db / 10))));
    };
    expect(betweenDb(plain)).toBeCloseTo(-34.4, 1);
    expect(betweenDb(cleaned)).toBeLessThanOrEqual(-44);
    expect(
      mean(plain.power_db.flatMap((db, row) => (db > -12 ? Math.abs(db - cleaned.power_db[row]) : []))),
    ).toBeLessThan(0.2);
    expect(periodMsIn((await pulsepair('process', ...args)).stderr)).toBeCloseTo(10.03, 1);
  });
});
