import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { processed, pulsepair } from '../support/command.js';
import { describeRecordings, parseCsv, recording, scratchFolder } from '../support/files.js';

const file = scratchFolder();

describeRecordings("other people's recordings", () => {
  test.each([1, 4])('the A121 with %i gates gives the velocities that numpy gives', async (gates) => {
    const path = recording(`a121/surface_velocity_${gates}_dist`);
    const expected = parseCsv(readFileSync(`${path}.expected.csv`, 'utf8'));
    const actual = await processed(`${path}.h5`, '--hits', 128, '--detector', 'none', '--clutter', 'mean');
    for (const [name, column] of Object.entries(expected)) {
      expect(actual[name]).toHaveLength(column.length);
      expect(Math.max(...column.map((value, row) => Math.abs(value - actual[name][row]))), name).toBeLessThan(0.001);
    }
    expect((await processed(`${path}.h5`)).dwell).toEqual(expected.dwell);
  });

  test('all 238 data chunks of a KiwiSDR WAV are read', async () => {
    const { stdout, stderr } = await pulsepair(
      'inspect',
      recording('eloran/20251207T170403Z_100000_G4FUI_iq.wav'),
      '--json',
    );
    expect(JSON.parse(stdout)).toMatchObject({ samples: 121_856, settings: { sampleRateHz: 11_999 } });
    expect(stderr).toBe('');
  });

  test('inspect finds the group period of eLoran, and no period in transponder replies', async () => {
    expect((await pulsepair('inspect', recording('eloran/20251207T170403Z_100000_G4FUI_iq.wav'))).stdout).toMatch(
      /Repeats every +67.31 ms \(807.65 samples\)\nPower/,
    );
    expect((await pulsepair('inspect', recording('adsb/modes1.bin'), '--format', 'cu8')).stdout).toMatch(
      /no pulse train/,
    );
  });

  test("the SigMF standard's sample is refused as real-valued", async () => {
    expect(await pulsepair('process', recording('sigmf/sigmf_logo'))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/real-valued/),
    });
  });

  test("the SigMF that we write passes the standard's schema", async () => {
    const schema = JSON.parse(readFileSync(recording('sigmf/sigmf-schema.json'), 'utf8'));
    const passes = new Ajv2020({ strict: false, validateFormats: false, unicodeRegExp: false }).compile(schema);
    await pulsepair(
      'simulate',
      file('lossy.json', { version: 1, dwells: 2, losses: [{ firstPulse: 5, pulses: 3 }] }),
      '--out',
      file('lossy'),
    );
    for (const stem of [file('lossy'), 'fixtures/neighbour']) {
      expect(passes(JSON.parse(readFileSync(`${stem}.sigmf-meta`, 'utf8'))), JSON.stringify(passes.errors)).toBe(true);
    }
    expect(passes({ global: {}, captures: [], annotations: [] })).toBe(false);
  });
});
