import { expect, test } from 'vitest';
import { Arena } from '../../src/core/arena.js';
import { forEachMark } from '../../src/core/marks.js';

test("an arena's arrays never overlap, and it comes to use one memory", () => {
  const arena = new Arena();
  const rounds = [3, 101, 101, 7, 101].map((length) => {
    arena.reset();
    const arrays = [Uint8Array, Float32Array, Int16Array].map((type, k) => arena.take(type, length).fill(k + 1));
    expect(arrays.map((values) => [values.length, ...new Set(values)])).toEqual(
      [1, 2, 3].map((value) => [length, value]),
    );
    return arrays;
  });
  expect(new Set(rounds.slice(2).flatMap((arrays) => arrays.map(({ buffer }) => buffer))).size).toBe(1);
});

test.each([0, 1, 4])('every mark is found in bytes that start at %i', (start) => {
  const marks = new Uint8Array(31).fill(9, 0, start).subarray(start);
  const places = [0, 3, 4, 17, marks.length - 1];
  for (const at of places) marks[at] = 1 + at;
  const found = [];
  forEachMark(marks, (at) => found.push(at));
  expect(found).toEqual(places);
});
