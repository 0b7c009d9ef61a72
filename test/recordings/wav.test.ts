import { expect, test } from 'vitest';
import { scratchFolder } from '../support/files.js';
import { contentsOf, RADAR, times } from '../support/signals.js';

const file = scratchFolder();
const values = times(24, (k) => (k - 12) / 16);
const read = (bytes) => contentsOf(file('any.name', bytes), { settings: { ...RADAR, gates: 1 } });

function littleEndian(size, ...numbers) {
  const bytes = Buffer.alloc(size * numbers.length);
  for (const [k, value] of numbers.entries())
    bytes.writeUIntLE(value < 0 ? value + 256 ** size : value, k * size, size);
  return bytes;
}

const chunk = (id, body, size = body.length) =>
  Buffer.concat([Buffer.from(id), littleEndian(4, size), body, Buffer.alloc(body.length % 2)]);
const riff = (chunks, size?, id = 'RIFF') => chunk(id, Buffer.concat([Buffer.from('WAVE'), ...chunks]), size);
const layout = (bits, encoding = 1, channels = 2, more = Buffer.alloc(0)) =>
  chunk(
    'fmt ',
    Buffer.concat([
      littleEndian(2, encoding, channels),
      littleEndian(4, 48_000, 0),
      littleEndian(2, (channels * bits) / 8, bits),
      more,
    ]),
  );

const pcm = (bits) =>
  littleEndian(bits / 8, ...values.map((value) => value * 2 ** (bits - 1) + (bits === 8 ? 128 : 0)));
const floats = Buffer.from(Float32Array.from(values).buffer);
const subformat = (encoding) => Buffer.concat([littleEndian(2, 22, 32, 3, 0, encoding), Buffer.alloc(14)]);
const list = chunk('LIST', Buffer.from('odd'));

test.each([
  ...[8, 16, 24, 32].map((bits) => [`${bits}-bit`, riff([layout(bits), chunk('data', pcm(bits))])]),
  ['float', riff([layout(32, 3), chunk('data', floats)])],
  ['extensible float', riff([layout(32, 0xfffe, 2, subformat(3)), chunk('data', floats)])],
  ['extensible 24-bit', riff([layout(24, 0xfffe, 2, subformat(1)), chunk('data', pcm(24))])],
  ['extra chunks', riff([list, layout(16), list, chunk('data', pcm(16)), list])],
  [
    'several data chunks',
    riff([layout(16), chunk('data', pcm(16).subarray(0, 20)), list, chunk('data', pcm(16).subarray(20))]),
  ],
  [
    'RF64',
    riff(
      [chunk('ds64', littleEndian(4, 200, 0, 48, 0, 12, 0, 0)), layout(16), chunk('data', pcm(16), -1), list],
      -1,
      'RF64',
    ),
  ],
  ['RF64 never finished', riff([chunk('ds64', Buffer.alloc(28)), layout(16), chunk('data', pcm(16), -1)], -1, 'RF64')],
  ['a length left at zero', riff([layout(16), chunk('data', pcm(16), 0)], 36)],
  ['a length left at all ones', riff([layout(16), chunk('data', pcm(16), -1)], -1)],
])('%s', async (_, bytes) => {
  expect(await read(bytes)).toMatchObject({ values, warnings: [] });
});

test.each([
  [400, /truncated: 352 bytes/],
  [16, /past the length/],
])('a stated length of %i for 48 bytes loses nothing, and warns', async (size, message) => {
  expect(await read(riff([layout(16), chunk('data', pcm(16), size)]))).toMatchObject({
    values,
    warnings: [expect.stringMatching(message)],
  });
});

test.each([
  [riff([layout(16, 1, 1), chunk('data', pcm(16))]), /real-valued/],
  [riff([layout(8, 7), chunk('data', pcm(8))]), /encoding 7/],
  [riff([layout(16)]), /no samples/],
])('unusable file %# is refused', async (bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});
