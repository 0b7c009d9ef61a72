// Dual PRF: a ray's own velocity, moved by whole folds to where the ray beside it says that it is. Every row has missing
// values before and after it.
import { add, all, choose, mul, sub } from './lanes';
import { fold } from './stagger';

/** A wrong fold leaves the right value under 2·va from the coarse one. A clean echo has every other value the full 2·va away. */
const MOST_DOUBT: f32 = 1.7;
/** So many gates on each side have a say. */
const NEIGHBOURS = 3;

function orElse(value: v128, standIn: v128): v128 {
  return choose(f32x4.eq(value, value), value, standIn);
}

/**
 * Writes the coarse velocity c = λ·wrap(θ − θ′) / 4π(T − T′), where θ = π·v/va, and unfolds `own` to it in place. Where
 * `beside` has no velocity, the gate before or after stands in.
 */
export function unfoldByPartner(
  own: usize,
  beside: usize,
  coarse: usize,
  gates: i32,
  nyquist: f32,
  besideNyquist: f32,
  extended: f32,
): void {
  const scale = all(besideNyquist > nyquist ? extended : -extended);
  for (let at: usize = 0; at < usize(gates << 2); at += 16) {
    const velocity = v128.load(own + at);
    const seen = orElse(v128.load(beside + at), orElse(v128.load(beside + at - 4), v128.load(beside + at + 4)));
    const rough = mul(scale, fold(sub(mul(velocity, all(1 / nyquist)), mul(seen, all(1 / besideNyquist))), 1));
    v128.store(coarse + at, rough);
    v128.store(own + at, fold(add(rough, fold(sub(velocity, rough), nyquist)), extended));
  }
}

function isWithin(limit: f32, a: v128, b: v128, extended: f32): v128 {
  return f32x4.lt(f32x4.abs(fold(sub(a, b), extended)), all(limit));
}

/** Moves a velocity that is whole folds from most of its neighbours in range, if its own evidence allows. The result replaces `coarse`. */
export function mendFolds(unfolded: usize, coarse: usize, gates: i32, nyquist: f32, extended: f32): void {
  const reach = i32x4.splat(NEIGHBOURS);
  for (let first = 0; first < gates; first += 4, unfolded += 16, coarse += 16) {
    const velocity = v128.load(unfolded);
    const isAbove = f32x4.gt(fold(sub(v128.load(coarse), velocity), extended), all(0));
    const other = add(velocity, choose(isAbove, all(2 * nyquist), all(-2 * nyquist)));
    let forOwn = i32x4.splat(0);
    let forOther = i32x4.splat(0);
    for (let step = -NEIGHBOURS; step <= NEIGHBOURS; step += step === -1 ? 2 : 1) {
      const neighbour = v128.load(unfolded + (step << 2));
      forOwn = i32x4.sub(forOwn, isWithin(nyquist / 2, neighbour, velocity, extended));
      forOther = i32x4.sub(forOther, isWithin(nyquist / 2, neighbour, other, extended));
    }
    const gate = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
    const present = i32x4.add(i32x4.min_s(gate, reach), i32x4.min_s(i32x4.sub(i32x4.splat(gates - 1), gate), reach));
    const isOutvoted = v128.and(
      i32x4.ge_s(i32x4.shl(forOther, 1), i32x4.max_s(present, i32x4.splat(4))),
      i32x4.gt_s(forOther, i32x4.shl(forOwn, 1)),
    );
    const isAllowed = isWithin(MOST_DOUBT * nyquist, other, v128.load(coarse), extended);
    v128.store(coarse, choose(v128.and(isOutvoted, isAllowed), fold(other, extended), velocity));
  }
}
