import { add, all, atLeast, choose, mul, sub } from './lanes';
import { gates, planeBytes, rowBytes } from './shape';

/** A smaller share lost is the running sum's own rounding. */
const NEGLIGIBLE: f32 = 1e-5;

/** Each lane gets the sum of those before it. */
function sumsBefore(values: v128): v128 {
  const shifted = v128.shuffle<f32>(all(0), values, 0, 4, 5, 6);
  const ofTwo = add(shifted, v128.shuffle<f32>(all(0), shifted, 0, 4, 5, 6));
  return add(ofTwo, v128.shuffle<f32>(all(0), ofTwo, 0, 1, 4, 5));
}

function spreadAlong(row: usize, samples: i32): void {
  const ahead: usize = samples << 2;
  const perSample = all(1 / f32(samples));
  const one = all(1);
  let first: f32 = 0;
  for (let at = row; at < row + ahead; at += 4) first += 1 - load<f32>(at);
  // What the weights lack, summed over the pulse that starts at the first of the next four gates.
  let lost = all(first);
  for (let left = gates - samples + 1; left > 0; left -= 4, row += 16) {
    const own = v128.load(row);
    const changes = sub(own, v128.load(row + ahead));
    const sums = add(lost, sumsBefore(changes));
    const after = add(sums, changes);
    lost = v128.shuffle<f32>(after, after, 3, 3, 3, 3);
    const share = mul(sums, perSample);
    const mean = atLeast(sub(one, v128.and(share, f32x4.gt(share, all(NEGLIGIBLE)))), all(0));
    const cubed = mul(mul(mean, mean), mean);
    v128.store(
      row,
      left >= 4 ? mul(cubed, cubed) : choose(i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(left)), mul(cubed, cubed), own),
    );
  }
}

/**
 * From the weight of each sample to that of each hit of a compressed gate: the sixth power of their mean. So a hit counts
 * half where a tenth of the pulse was replaced, and next to nothing where a third was.
 */
export function spreadWeights(weights: usize, samples: i32): void {
  for (const end = weights + planeBytes; weights < end; weights += rowBytes) spreadAlong(weights, samples);
}
