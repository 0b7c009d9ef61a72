import { InputError } from '../../core/errors.js';
import { formatQuantity } from '../../core/quantity.js';

export interface Tuner {
  readonly name: string;
  readonly bandsMhz: readonly (readonly [from: number, to: number])[];
}

export const R820T: Tuner = { name: 'an R820T', bandsMhz: [[24, 1770]] };
/** It has an R828D behind a converter for the lowest bands. */
export const BLOG_V4: Tuner = { name: 'an R828D', bandsMhz: [[0.5, 1770]] };

/** By the number in rtl_tcp's greeting, which does not tell a Blog V4 from another R828D. */
export const TUNERS: readonly Tuner[] = [
  { name: 'an unknown', bandsMhz: [[0, 2 ** 32 / 1e6]] },
  {
    name: 'an E4000',
    bandsMhz: [
      [52, 1100],
      [1250, 2200],
    ],
  },
  { name: 'an FC0012', bandsMhz: [[22, 948.6]] },
  { name: 'an FC0013', bandsMhz: [[22, 1100]] },
  {
    name: 'an FC2580',
    bandsMhz: [
      [146, 308],
      [438, 924],
    ],
  },
  R820T,
  BLOG_V4,
];

/** Asked for a frequency beyond its bands, a tuner stays where it was and goes on streaming. */
export function checkReach(device: string, { name, bandsMhz }: Tuner, frequencyHz: number): void {
  if (bandsMhz.some(([from, to]) => frequencyHz >= 1e6 * from && frequencyHz <= 1e6 * to)) return;
  const bands = bandsMhz.map((band) => band.join(' to ')).join(' and ');
  throw new InputError(
    `${device} cannot tune to ${formatQuantity(frequencyHz, 'Hz')}: ${name} tuner covers ${bands} MHz. Behind a converter, give --tune.`,
  );
}
