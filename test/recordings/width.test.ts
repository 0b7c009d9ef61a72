import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { processed } from '../support/command.js';
import { describeRecordings, parseCsv, recording } from '../support/files.js';

describeRecordings("LROSE's hybrid width", () => {
  test('is matched within 0.001 m/s from 0.5 to 8 m/s and 5 to 30 dB', async () => {
    const expected = parseCsv(readFileSync(recording('operational/width.hybrid.expected.csv'), 'utf8'));
    const actual = await processed(recording('operational/width.iwrf_ts'), '--detector', 'none', '--width', 'hybrid');
    expect([actual.dwell, actual.gate]).toEqual([expected.dwell, expected.gate]);
    const errors = expected.width_mps.map((width, row) => Math.abs(actual.width_mps[row] - width));
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  });
});
