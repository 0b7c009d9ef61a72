import { expect, test } from 'vitest';
import { sliceStamps } from '../../src/core/stamps.js';

test("a program's own keys among the stamps are passed on as they are", () => {
  const stamps = { timeSeconds: Float64Array.of(0, 1, 2), site: 'roof' };
  expect(sliceStamps(stamps, 1, 3)).toEqual({ timeSeconds: Float64Array.of(1, 2), site: 'roof' });
});
