import { expect, test } from 'vitest';
import { Slabs } from '../../src/core/slabs.js';
import { Random } from '../../src/simulate/random.js';

test('a piece keeps its bytes until a later one is named, and the memory stays bounded', () => {
  let allocated = 0;
  const slabs = new Slabs((bytes) => {
    allocated += bytes;
    return new ArrayBuffer(bytes);
  });
  const random = new Random(1);
  const held = [];
  for (let k = 0; k < 400; k++) {
    const length = k % 100 === 50 ? 1_500_001 : Math.floor(400_000 * random.uniform());
    const piece = slabs.take(length).fill(k % 251);
    expect([piece.length, piece.byteOffset % 8]).toEqual([length, 0]);
    held.push([piece, k % 251]);
    slabs.releaseBefore(new Uint8Array(1));
    if (held.length < 6) continue;
    const [oldest, value] = held.shift();
    expect(oldest.equals(Buffer.alloc(oldest.length, value))).toBe(true);
    slabs.releaseBefore(held[0][0]);
  }
  // 85 MB have passed.
  expect(allocated).toBeLessThan(12e6);
});
