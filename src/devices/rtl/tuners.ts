import { least } from 'd3-array';
import { InputError } from '../../core/errors.js';
import { formatQuantity } from '../../core/quantity.js';

export interface Tuner {
  readonly name: string;
  readonly bandsMhz: readonly (readonly [from: number, to: number])[];
  /** The gains that it has, in tenths of a decibel, as librtlsdr lists them. */
  readonly gains?: readonly number[];
}

const R82XX_GAINS = [
  0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 338, 364, 372, 386, 402, 421, 434,
  439, 445, 480, 496,
];

export const R820T: Tuner = { name: 'an R820T', bandsMhz: [[24.1, 1766]], gains: R82XX_GAINS };
/** It has an R828D behind a converter for the lowest bands. */
export const BLOG_V4: Tuner = { name: 'an R828D', bandsMhz: [[0.5, 1766]], gains: R82XX_GAINS };

/** By the number in rtl_tcp's greeting, which does not tell a Blog V4 from another R828D. */
export const TUNERS: readonly Tuner[] = [
  { name: 'an unknown', bandsMhz: [[0, 2 ** 32 / 1e6]] },
  {
    name: 'an E4000',
    bandsMhz: [
      [52, 1100],
      [1250, 2200],
    ],
    gains: [-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420],
  },
  { name: 'an FC0012', bandsMhz: [[22, 948.6]], gains: [-99, -40, 71, 179, 192] },
  {
    name: 'an FC0013',
    bandsMhz: [[22, 1100]],
    gains: [-99, -73, -65, -63, -60, -58, -54, 58, 61, 63, 65, 67, 68, 70, 71, 179, 181, 182, 184, 186, 188, 191, 197],
  },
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

/** Asked for a gain that it does not have, a tuner keeps its last one, or takes its highest. */
export const nearestGainDb = ({ gains }: Tuner, gainDb: number): number =>
  (least(gains ?? [], (tenths) => Math.abs(tenths - 10 * gainDb)) ?? 10 * gainDb) / 10;
