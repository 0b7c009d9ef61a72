// From the planes back to interleaved floats.
import { all, choose, maskOfBytes, mul } from './lanes';
import { gates, rowBytes } from './shape';

/** Two samples, of which those that are not finite stay as they are. */
function putBackTwo(iq: usize, samples: v128, mask: v128): void {
  const given = v128.load(iq);
  const isNumber = f32x4.lt(f32x4.abs(given), all(f32.POSITIVE_INFINITY));
  const areBoth = v128.and(isNumber, v128.shuffle<f32>(isNumber, isNumber, 1, 0, 3, 2));
  v128.store(iq, choose(v128.and(mask, areBoth), samples, given));
}

/**
 * `iq` holds so many samples of a dwell, from number `first` on. Those that have a flag, or with no `flags` all of them,
 * are replaced from the planes.
 */
export function putBackSamples(iq: usize, first: i32, count: i32, i: usize, q: usize, flags: usize, scale: f32): void {
  for (const end = first + count; first < end; ) {
    const length = min(end - first, gates - (first % gates));
    let at: usize = (first / gates) * rowBytes + ((first % gates) << 2);
    for (let left = length, to = iq; left > 0; left -= 4, at += 16, to += 32) {
      const bytes = flags ? load<u32>(flags + (at >> 2)) : u32.MAX_VALUE;
      if (bytes === 0) continue;
      const mask = v128.and(maskOfBytes(bytes), i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(left)));
      const xI = mul(all(scale), v128.load(i + at));
      const xQ = mul(all(scale), v128.load(q + at));
      putBackTwo(to, v128.shuffle<f32>(xI, xQ, 0, 4, 1, 5), v128.shuffle<f32>(mask, mask, 0, 0, 1, 1));
      putBackTwo(to + 16, v128.shuffle<f32>(xI, xQ, 2, 6, 3, 7), v128.shuffle<f32>(mask, mask, 2, 2, 3, 3));
    }
    first += length;
    iq += length << 3;
  }
}
