// Spectra along range, in which a steady carrier is a line. Here the four lanes are four hits.
import { forward, POINT } from './fft';
import { add, all, atLeast, div, gather, mul, power } from './lanes';

const STRETCH_GATES = 16;

/**
 * Each sample counts by its phase alone, and by the inverse of its stretch's amplitude, so that strong echoes, spikes and
 * packets hide nothing. Returns the energy that this leaves.
 */
function level(first: usize, end: usize): v128 {
  let amplitude = all(0);
  for (let at = first; at < end; at += POINT)
    amplitude = add(amplitude, add(f32x4.abs(v128.load(at)), f32x4.abs(v128.load(at, 16))));
  amplitude = div(amplitude, all(f32((end - first) / POINT)));
  let energy = all(0);
  for (let at = first; at < end; at += POINT) {
    const size = mul(amplitude, f32x4.sqrt(power(v128.load(at), v128.load(at, 16))));
    const scale = v128.and(div(all(1), size), f32x4.gt(size, all(1e-30)));
    v128.store(at, mul(scale, v128.load(at)));
    v128.store(at, mul(scale, v128.load(at, 16)), 16);
    energy = add(energy, power(v128.load(at), v128.load(at, 16)));
  }
  return energy;
}

/**
 * The power spectra, each with a mean of 1, of `gates` samples from each of the four offsets in the planes that `rows`
 * lists. They are left in the first half of each point, in bit-reversed order. Returns the highest power.
 */
export function lineSpectra(i: usize, q: usize, rows: usize, gates: i32, points: i32, turns: usize, work: usize): f32 {
  const first = load<usize>(rows);
  const second = load<usize>(rows, 4) - first;
  const third = load<usize>(rows, 8) - first;
  const fourth = load<usize>(rows, 12) - first;
  const filled = work + gates * POINT;
  const end = work + points * POINT;
  for (let to = work, at = first; to < end; to += POINT, at += 4) {
    v128.store(to, to < filled ? gather(i + at, second, third, fourth) : all(0));
    v128.store(to, to < filled ? gather(q + at, second, third, fourth) : all(0), 16);
  }
  let energy = all(f32.MIN_NORMAL_VALUE);
  for (let at = work; at < filled; at += STRETCH_GATES * POINT)
    energy = add(energy, level(at, min(filled, at + STRETCH_GATES * POINT)));
  forward(work, points, turns);
  let highest = all(0);
  for (let at = work; at < end; at += POINT) {
    v128.store(at, div(power(v128.load(at), v128.load(at, 16)), energy));
    highest = atLeast(highest, v128.load(at));
  }
  highest = atLeast(highest, v128.shuffle<f32>(highest, highest, 2, 3, 0, 1));
  return max(f32x4.extract_lane(highest, 0), f32x4.extract_lane(highest, 1));
}
