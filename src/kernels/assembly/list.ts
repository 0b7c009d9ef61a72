// Work that few gates need is done on a list of them, four at a time. An entry is a gate's offset in a row of floats.
// A `batch` is the address of four entries.

/** The floats of a batch's gates in a row. */
export function gatherFrom(row: usize, batch: usize): v128 {
  const first = v128.load32_zero(row + load<usize>(batch));
  const two = v128.load32_lane(row + load<usize>(batch, 4), first, 1);
  return v128.load32_lane(row + load<usize>(batch, 12), v128.load32_lane(row + load<usize>(batch, 8), two, 2), 3);
}

export function scatterTo(row: usize, batch: usize, values: v128): void {
  v128.store32_lane(row + load<usize>(batch), values, 0);
  v128.store32_lane(row + load<usize>(batch, 4), values, 1);
  v128.store32_lane(row + load<usize>(batch, 8), values, 2);
  v128.store32_lane(row + load<usize>(batch, 12), values, 3);
}

/** Adds to a list, at its `end`, those of four `entries` that the mask chooses. Returns its new end. */
export function append(end: usize, entries: v128, mask: v128): usize {
  const chosen = i32x4.bitmask(mask);
  store<i32>(end, i32x4.extract_lane(entries, 0));
  end += (chosen & 1) << 2;
  store<i32>(end, i32x4.extract_lane(entries, 1));
  end += (chosen & 2) << 1;
  store<i32>(end, i32x4.extract_lane(entries, 2));
  end += chosen & 4;
  store<i32>(end, i32x4.extract_lane(entries, 3));
  return end + ((chosen & 8) >> 1);
}

/** Repeats the last entry to fill out the last batch. Returns the `end` as it was. */
export function close(end: usize): usize {
  v128.store(end, v128.load32_splat(end - 4));
  return end;
}

/** A mask of a batch's entries that lie before the list's end. */
export function entriesBefore(end: usize, batch: usize): v128 {
  return i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(i32(end - batch)));
}
