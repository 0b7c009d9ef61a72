// What assembly/fft.ts needs from its callers.

export function bitReversed(index: number, points: number): number {
  let reversed = 0;
  for (let bit = 1; bit < points; bit *= 2) reversed = 2 * reversed + Number((index & bit) > 0);
  return reversed;
}

const turns = new Map<number, Float32Array>();

/** The cosine and the sine of −2πk/points, for k up to half the points. */
export function turnsOf(points: number): Float32Array {
  const table =
    turns.get(points) ??
    new Float32Array(points).map((_, k) => (k % 2 ? Math.sin : Math.cos)((-2 * Math.PI * (k >> 1)) / points));
  turns.set(points, table);
  return table;
}
