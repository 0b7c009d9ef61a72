import { expect, test } from 'vitest';
import { toFloatIq } from '../../src/core/iq.js';
import { parseQuantity } from '../../src/core/quantity.js';
import { decodeIq, encodeIq } from '../../src/core/sample-format.js';

test.each([
  ['cf32_le', '0000003f000080bf'],
  ['cf32_be', '3f000000bf800000'],
  ['cf64_le', '000000000000e03f000000000000f0bf'],
  ['cf64_be', '3fe0000000000000bff0000000000000'],
  ['ci32_le', '0000004000000080'],
  ['ci32_be', '4000000080000000'],
  ['cu32_le', '000000c000000000'],
  ['cu32_be', 'c000000000000000'],
  ['ci16_le', '00400080'],
  ['ci16_be', '40008000'],
  ['cu16_le', '00c00000'],
  ['cu16_be', 'c0000000'],
  ['ci8', '4080'],
  ['cu8', 'c000'],
])('0.5 − j in %s is %s', (format, hex) => {
  const misaligned = Buffer.from(`00${hex}`, 'hex').subarray(1);
  expect([...toFloatIq(decodeIq(misaligned, format))]).toEqual([0.5, -1]);
  expect(misaligned.toString('hex')).toBe(hex);
  expect(Buffer.from(encodeIq(Float32Array.of(0.5, -1), format)).toString('hex')).toBe(hex);
});

test.each([
  ['5.3GHz', 'hertz', 5.3e9],
  ['5.3e9', 'hertz', 5.3e9],
  ['915 mhz', 'hertz', 915e6],
  ['2MS/s', 'hertz', 2e6],
  ['2.4M', 'hertz', 2.4e6],
  ['1ms', 'seconds', 1e-3],
  ['333.3µs', 'seconds', 333.3e-6],
  ['5min', 'seconds', 300],
  ['150m', 'metres', 150],
  ['-3dB', 'decibels', -3],
])('%s is read', (text, unit, value) => {
  expect(parseQuantity(text, unit, '--flag')).toBe(value);
});

test.each(['', 'fast', '1,5ms', '5GHz', '1e999', '0x10'])('"%s" is not a time', (text) => {
  expect(() => parseQuantity(text, 'seconds', '--prt')).toThrow(/--prt: cannot read/);
});
