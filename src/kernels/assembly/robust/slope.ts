// A wide spectrum has little phase to vouch for it. But a gate whose clean hits already climb may be expected to go on.
import { exp, ln } from '../functions';
import { add, all, atLeast, atMost, div, mul, sub } from '../lanes';
import { hits } from '../shape';
import { CLEAN, HIT_BYTES, POWER } from './column';
import { column } from './layout';
import { FLATTENING } from './swell';

/** The slope that counts as real, in standard errors for independent hits. Fading makes them fewer than they seem. */
const SIGNIFICANT_SLOPE: f32 = 3.2;

/**
 * Fits a line to the clean hits' ln power, and follows it a little past the strongest of them. Returns a mask of the gates
 * where it slopes; if any do, `FLATTENING` is in the column.
 */
export function findSlope(steadyPower: v128): v128 {
  const middle = f32(hits - 1) / 2;
  let count = all(1e-6);
  let times = all(0);
  let squares = all(1e-6);
  let logs = all(0);
  let products = all(0);
  let highest = all(0);
  for (let n = 0, hit = column; n < hits; n++, hit += HIT_BYTES) {
    const weight = v128.and(v128.load(hit, CLEAN), f32x4.gt(v128.load(hit, POWER), all(0)));
    const time = all(f32(n) - middle);
    const log = mul(weight, ln(atLeast(div(v128.load(hit, POWER), steadyPower), all(1e-4))));
    count = add(count, weight);
    times = add(times, mul(weight, time));
    squares = add(squares, mul(weight, mul(time, time)));
    logs = add(logs, log);
    highest = atLeast(highest, log);
    products = add(products, mul(log, time));
  }
  const meanTime = div(times, count);
  const spread = atLeast(sub(squares, mul(times, meanTime)), all(1e-6));
  const slope = div(sub(products, mul(logs, meanTime)), spread);
  // The variance of ln power is π²/6, and its mean is low by Euler's constant.
  const isSloping = f32x4.gt(mul(mul(slope, slope), spread), all(SIGNIFICANT_SLOPE ** 2 * 1.645));
  if (!v128.any_true(isSloping)) return isSloping;
  const atMeanTime = add(div(logs, count), all(0.577));
  for (let n = 0, hit = column; n < hits; n++, hit += HIT_BYTES) {
    const nepers = add(atMeanTime, mul(slope, sub(all(f32(n) - middle), meanTime)));
    v128.store(
      hit,
      exp(mul(all(-0.5), v128.and(isSloping, atMost(atLeast(nepers, all(0)), add(highest, all(1.5)))))),
      FLATTENING,
    );
  }
  return isSloping;
}
