import { all, choose } from './lanes';

/** Reverses the bytes of each float in place, after putting `missing` for each NaN. */
export function toBigEndian(floats: usize, bytes: usize, missing: f32): void {
  for (const end = floats + bytes; floats < end; floats += 16) {
    const read = v128.load(floats);
    const values = choose(f32x4.eq(read, read), read, all(missing));
    v128.store(floats, i8x16.shuffle(values, values, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12));
  }
}
