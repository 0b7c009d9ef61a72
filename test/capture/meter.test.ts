import { expect, test } from 'vitest';
import { Meter } from '../../src/capture/meter.js';
import { DEFAULT_SETTINGS } from '../../src/profile/settings.js';

test.each([1, 7, 400])('samples are counted whole when they come in pieces of %i bytes', (size) => {
  const meter = new Meter({ ...DEFAULT_SETTINGS, format: 'ci16_le', sampleRateHz: 1e6 });
  // Read one byte late, 0xff00 and 0x007f would make the top of the range.
  const bytes = new Uint8Array(new Int16Array(200).map((_, k) => (k === 50 ? 32_767 : k % 2 ? 0x7f : -0x100)).buffer);
  for (let at = 0; at < bytes.length; at += size) meter.add({ kind: 'bytes', bytes: bytes.subarray(at, at + size) });
  expect([meter.samples, meter.clippedSamples]).toEqual([100, 1]);
});
