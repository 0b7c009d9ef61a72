// Files as each format version stored them. They are never regenerated: a new version gets a new folder.
import { expect, test } from 'vitest';
import { assertCase } from '../../src/index.js';
import { raysOf } from '../support/signals.js';

test.each(['capture', 'scene'])('the %s case of version 1 still passes', async (name) => {
  await assertCase(`test/stored/version-1/${name}.case.json`);
});

test.each([2, 3])('the baseline of version %i still passes', async (version) => {
  await assertCase(`test/stored/version-${version}/capture.case.json`);
});

test('the capture of version 1 keeps its times, angles and gap', async () => {
  // The antenna turns a degree a dwell from 359°, and the middle of 16 hits is 7.5/16 of the way through.
  expect(await raysOf('test/stored/version-1/capture')).toMatchObject([
    { timeSeconds: 0, azimuthDeg: expect.closeTo(359.469, 2), gapsBefore: [] },
    { timeSeconds: expect.closeTo(0.032, 6), azimuthDeg: expect.closeTo(1.469, 2), gapsBefore: [{ lostPulses: 16 }] },
  ]);
});

test('a capture of extension 1.2.0 keeps its IF and its pulse', async () => {
  // The Barker code at half of full scale, from sample 20, on an IF of a quarter of the rate. It turns by −45° a pulse.
  const [ray] = await raysOf('test/stored/sigmf-1.2.0/coded');
  expect(ray.powerDb.indexOf(Math.max(...ray.powerDb.filter(Number.isFinite)))).toBe(20);
  expect([ray.powerDb[20], ray.velocityMps[20] / ray.nyquistMps]).toEqual([
    expect.closeTo(-6, 0),
    expect.closeTo(0.25, 2),
  ]);
});
