import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseQuantity } from '../../src/core/quantity.js';
import { capture, fakeDevice, findCases, openSource, writeOutputs } from '../../src/index.js';
import { loadProfile } from '../../src/sources/profile.js';
import { processed } from '../support/command.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { interleave, RADAR, times, tone } from '../support/signals.js';

const file = scratchFolder();
const settings = { ...RADAR, gates: 1, detector: 'none' };
const codesOf = (amplitude) =>
  [...interleave([tone(4, 1024, amplitude)])].map((value) => Math.max(-2048, Math.min(2047, Math.round(value))));
const LAYOUTS = [
  ['signed', { format: 'ci16_le' }, (code) => code],
  ['offset binary', { format: 'cu16_le' }, (code) => code + 2048],
  ['not sign-extended', { format: 'ci16_le' }, (code) => code & 0xfff],
  ['left-justified', { format: 'ci16_le', justify: 'left' }, (code) => code << 4],
];
const bytesOf = (codes, wordOf) => Buffer.from(Uint16Array.from(codes, wordOf).buffer);

test.each(LAYOUTS)('12 bits, %s, have their own full scale and clip at it', async (name, layout, wordOf) => {
  const options = { settings: { ...settings, ...layout, bits: 12 } };
  const [ray] = (await runOf(bytesOf(codesOf(1024), wordOf), options)).rays;
  expect([ray.velocityMps[0], ray.powerDb[0]]).toEqual([expect.closeTo(4, 2), expect.closeTo(-6.02, 1)]);

  const loud = codesOf(2400);
  const clipped = times(1024, (k) => loud.slice(2 * k, 2 * k + 2)).filter((pair) =>
    pair.some((code) => code === 2047 || code === -2048),
  );
  expect((await runOf(bytesOf(loud, wordOf), options)).tally.clippedSamples).toBe(clipped.length);
  const unsaid = await runOf(bytesOf(loud, wordOf), { settings: { ...settings, format: layout.format } });
  expect(unsaid.warnings).toEqual([expect.stringMatching(/narrower.*--bits 12/)]);

  // Its capture is not moved a second time, with or without the profile.
  const profile = { version: 1, settings: { ...options.settings, justify: layout.justify ?? 'right' } };
  await capture(bytesOf(codesOf(1024), wordOf), { profile, out: file(name) });
  for (const again of [{}, { profile }]) expect((await runOf(file(name), again)).rays[0].powerDb).toEqual(ray.powerDb);
});

test('values that are wider than --bits are refused, and a quiet 16-bit signal is not doubted', async () => {
  const shorts = Int16Array.from(codesOf(2000));
  await expect(runOf(shorts, { settings: { ...settings, bits: 10 } })).rejects.toThrow(/do not fit in 10 bits/);
  expect((await runOf(shorts, { settings })).warnings).toEqual([]);
  const wrongEnd = await runOf(shorts, { settings: { ...settings, bits: 12, justify: 'left' } });
  expect(wrongEnd.warnings).toEqual([expect.stringMatching(/Check --justify/)]);
});

test('stamps that contradict the PRT are pointed out', async () => {
  const play = { version: 1, dwells: 100, radar: { gates: 64, prtSeconds: 2e-3 } };
  const warningsAt = async (prtSeconds) => {
    const device = await fakeDevice('reference-digitizer', { play });
    return (await runOf(device, { maxBytes: 256 * 200, settings: { prtSeconds, detector: 'none' } })).warnings;
  };
  expect(await warningsAt(1e-3)).toEqual([expect.stringMatching(/stamped 2 ms apart.*2 times the true/)]);
  expect(await warningsAt(2e-3)).toEqual([]);
});

test.each([
  [{ prtSeconds: 1000 }, /--prt 1000us, or --prf 1000/],
  [{ frequencyHz: 5.6 }, /--frequency 5.6GHz/],
  [{ sampleRateHz: 20 }, /20MS\/s/],
])('%o is doubted', async (slip, message) => {
  const { warnings } = await runOf(Int16Array.from(codesOf(900)), { settings: { ...settings, ...slip } });
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

test('flags take --prf, hex, and words and units in any case', async () => {
  const path = file('tone.cs16', bytesOf(codesOf(900), Number));
  const columns = await processed(
    path,
    '--prf',
    '1KHZ',
    '--frequency',
    '5.3GHZ',
    '--gates',
    '0x1',
    '--detector',
    'NONE',
  );
  expect(columns.velocity_mps[0]).toBeCloseTo(4, 2);
  expect(['2MS', '2Ms', '2MIN'].map((text) => parseQuantity(text, 'seconds', 'x'))).toEqual([2e-3, 2e6, 120]);
});

test('a profile may have units, any case, 0x, and a description in a code page', () => {
  const typed = {
    version: 1,
    description: 'Radar de Lübeck',
    settings: { frequencyHz: '5.6 GHz', prtSeconds: '1ms', gates: '0x40', clutter: 'Regression', censor: ['CLIPPED'] },
    device: { driver: 'HackRF', usbIds: ['0x1d50:0x6089'], filterHz: '7MHz' },
  };
  expect(loadProfile(file('typed.json', Buffer.from(JSON.stringify(typed), 'latin1')))).toMatchObject({
    settings: { frequencyHz: 5.6e9, prtSeconds: 1e-3, gates: 64, clutter: 'regression', censor: ['clipped'] },
    device: { driver: 'hackrf', usbIds: ['1d50:6089'], filterHz: 7e6 },
  });
  expect(() => loadProfile({ version: 1, settings: { prtSeconds: '1 GHz' } })).toThrow(/prtSeconds/);
  expect(() => loadProfile(file('path.json', Buffer.from('{"$schema": "Lübeck"}', 'latin1')))).toThrow(/UTF-8/);
});

test('missing folders are made, and links are followed', async () => {
  symlinkSync(file('real.csv'), file('link.csv'));
  await writeOutputs('fixtures/noise', { out: [file('new/deep/x.csv'), file('link.csv')] });
  expect(readFileSync(file('real.csv'), 'utf8')).toBe(readFileSync(file('new/deep/x.csv'), 'utf8'));

  for (const folder of ['suite', 'elsewhere']) mkdirSync(file(folder));
  file('elsewhere/a.case.json', {});
  symlinkSync(file('elsewhere'), file('suite/linked'));
  symlinkSync(file('suite'), file('elsewhere/loop'));
  expect(findCases(file('suite'))).toEqual([file('suite/linked/a.case.json')]);
});

test.each(['/dev/ttyUSB99', 'COM3'])('%s is pointed to serial:', async (path) => {
  await expect(openSource(path)).rejects.toThrow(`serial:${path}`);
});

test('when no dwell forms, the error says what kept breaking it', async () => {
  const faults = times(8, (k) => ({ kind: 'corrupt', atSeconds: 0.02 * (k + 1) }));
  const device = await fakeDevice('reference-digitizer', { faults });
  await expect(runOf(device, { maxBytes: 256 * 140, settings: { hits: 128 } })).rejects.toThrow(
    /gaps \(checksum\).*cable/,
  );
});

test.each([
  [{ format: 'ci16_le', bits: 12 }, bytesOf(codesOf(200), (code) => code + 2048), 'cu16_le'],
  [{ format: 'cu16_le' }, bytesOf(codesOf(2000), Number), 'ci16_le'],
  [{ format: 'ci8' }, Buffer.from(codesOf(20).map((code) => code + 128)), 'cu8'],
])('%o with the wrong sign is pointed out', async (layout, bytes, right) => {
  const { warnings } = await runOf(bytes, { settings: { ...settings, ...layout } });
  expect(warnings).toEqual([expect.stringContaining(`their format is ${right}`)]);
});
