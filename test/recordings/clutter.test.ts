import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { processed } from '../support/command.js';
import { describeRecordings, parseCsv, recording } from '../support/files.js';
import { mean, rms } from '../support/signals.js';

const table = (name) => parseCsv(readFileSync(recording(`operational/clutter.${name}.csv`), 'utf8'));

describeRecordings("LROSE's clutter filters", () => {
  test('have more power bias than adaptive, both with clutter and without', async () => {
    const truth = table('truth');
    const ours = await processed(
      recording('operational/clutter.iwrf_ts'),
      '--detector',
      'none',
      '--clutter',
      'adaptive',
    );
    for (const hasClutter of [false, true]) {
      const cases = truth.gate.filter((gate) => truth.csr_db[gate] > -99 === hasClutter);
      // A missing value counts as no power at all.
      const biasesDb = ({ gate: gates, snr_db }) =>
        cases.map((gate) => {
          const powers = snr_db.filter((_, row) => gates[row] === gate).map((db) => 10 ** (db / 10) || 0);
          return Math.abs(10 * Math.log10(mean(powers)) - truth.snr_db[gate]);
        });
      for (const rival of ['adaptive', 'regression']) {
        const [own, theirs] = [ours, table(`${rival}.expected`)].map(biasesDb);
        expect(mean(own)).toBeLessThan(mean(theirs));
        expect(rms(own)).toBeLessThan(rms(theirs));
        expect(Math.max(...own)).toBeLessThan(Math.max(...theirs));
      }
    }
  });
});
