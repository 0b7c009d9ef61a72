import type { DwellBlock } from '../detector.js';

const PROBES = 128;
/** Among unrounded values it does not happen this often that two are equal. */
const FEWEST_TIES = 4;

/**
 * The converter's step, or 0 where none shows. Floats may once have been integers, and integers may have been shifted
 * up. Where the noise is near one step, that shows in the changes from hit to hit: many are 0, and many are the step.
 */
export function converterStep({ hits, gates, stride, i, q, step }: DwellBlock): number {
  const pairs = (hits - 1) * gates;
  const spacing = Math.ceil(pairs / PROBES) | 1;
  let [zeros, ties, smallest] = [0, 0, Number.POSITIVE_INFINITY];
  const note = (change: number): void => {
    if (change === 0) zeros++;
    else if (change < 0.999 * smallest) [smallest, ties] = [change, 1];
    else if (change < 1.001 * smallest) ties++;
  };
  for (let pair = 0; pair < pairs; pair += spacing) {
    const at = Math.floor(pair / gates) * stride + (pair % gates);
    note(Math.abs(i[at + stride] - i[at]));
    note(Math.abs(q[at + stride] - q[at]));
  }
  return zeros >= FEWEST_TIES && ties >= FEWEST_TIES ? smallest : step;
}
