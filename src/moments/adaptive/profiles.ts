// A profile is the mean energy of each polynomial term for one mixture of clutter, rain and noise. Clutter falls off
// from term to term faster than any rain can, so the likeliest profile says whether there is clutter, and where it ends.
import { decibels, powerRatio } from '../../core/physics.js';
import type { Layout } from './layout.js';
import { termEnergies } from './response.js';

const WIDEST_CLUTTER_MPS = 0.5;
/** At a low Nyquist velocity, the widest clutter is this share of it instead. */
const WIDEST_CLUTTER_SHARE = 0.065;

/** An echo that turns less than this in a whole dwell cannot be told from clutter, whatever its speed. */
const UNRESOLVED_RADIANS = 0.8;

/** Widths in units of the widest clutter. A cost is −ln of how rare such an echo is taken to be. */
const CLUTTERS = [
  { width: 0, cost: 0 },
  { width: 0.1, cost: 0 },
  { width: 0.2, cost: 0 },
  { width: 0.32, cost: 0 },
  { width: 0.48, cost: 0 },
  { width: 0.7, cost: 0.3 },
  { width: 1, cost: 1 },
];
/** Any clutter costs this much more. The costs were set by simulation, between missing clutter and harming rain. */
const CLUTTER_COST = 2;
/** The rain that may lie under clutter. Speeds are in units of the rain's own width. */
const RAINS = [
  { width: 2, speeds: [0, 2, 4], cost: 3 },
  { width: 3.5, speeds: [0, 2.5], cost: 1.5 },
  { width: 6, speeds: [0], cost: 0 },
];
/** Rain alone makes few profiles, so it is sampled more finely. */
const RAINS_ALONE = [1.7, 2, 2.4, 3, 3.8, 5, 7].map((width) => ({
  width,
  speeds: [0, 1, 2, 3, 4, 6],
  cost: width < 2 ? 3.5 : width < 3 ? 1.5 : 0,
}));

/** The filter goes on until the clutter that is left is this share of what rain and noise put in one term. */
const RESIDUE = 0.1;
/** The most that a profile's first term stands over the noise. */
const MOST_DB = 110;
/** The terms looked at follow the widest clutter this far down, and go `SPARE_TERMS` further to see what lies under it. */
const DEPTH_DB = 70;
const SPARE_TERMS = 4;
/** Profiles are stored in blocks of this many, as the `likeliestProfile` kernel reads them. */
const BLOCK = 16;

export interface Profiles {
  /** How many terms each has. */
  readonly terms: number;
  readonly table: Float32Array;
  /** For each profile, how many terms to remove: 0 where it has no clutter, and `terms` where that never ends. */
  readonly removed: Uint8Array;
  /** The `fallOf` each block's first profile. They are sorted by it. */
  readonly falls: Float64Array;
}

interface Profile {
  readonly energies: readonly number[];
  readonly cost: number;
  readonly removed: number;
}

/** The widest spectrum that counts as clutter, in radians per PRT. */
export function widestClutter({ delays }: Layout, nyquistMps: number): number {
  const radians = Math.PI * Math.min(WIDEST_CLUTTER_SHARE, WIDEST_CLUTTER_MPS / nyquistMps);
  return Math.max(radians, UNRESOLVED_RADIANS / delays[delays.length - 1]);
}

/** The energy of the first few terms over that of the last few. */
function fallOf(energies: ArrayLike<number>, terms: number): number {
  let [first, last] = [0, 0];
  for (let k = 0; k < Math.min(4, terms / 2); k++) {
    first += energies[k];
    last += energies[terms - 1 - k];
  }
  return first / last;
}

/** Narrow rain that stands still is seldom over 30 dB, while clutter often is: each 10 dB beyond that costs 1. */
const strengthCost = (width: number, level: number): number => (width < 3 ? Math.max(0, Math.log10(level) - 3) : 0);

function levels(fromDb: number, toDb: number, stepDb: number): number[] {
  return Array.from({ length: Math.floor((toDb - fromDb) / stepDb) + 1 }, (_, k) => powerRatio(fromDb + k * stepDb));
}

/** How many terms must go before the clutter in the rest is small beside the `floor`. */
function termsToRemove(clutter: readonly number[], floor: readonly number[]): number {
  let [terms, left] = [clutter.length, 0];
  while (terms > 0 && left + clutter[terms - 1] < RESIDUE * floor[terms - 1]) left += clutter[--terms];
  return terms;
}

function mixtures(layout: Layout, unit: number): Profile[] {
  const energiesOf = termEnergies(layout);
  const deepest = energiesOf(unit).filter((energy, _, all) => energy > all[0] * powerRatio(-DEPTH_DB)).length;
  const terms = Math.min(layout.basis.length, deepest + SPARE_TERMS);
  const shapeOf = (width: number, speed = 0): number[] => {
    const energies = energiesOf(unit * width, unit * width * speed).slice(0, terms);
    const peak = Math.max(...energies);
    return energies.map((energy) => energy / peak);
  };
  const overNoise = (rains: typeof RAINS, strengths: readonly number[]): Profile[] => [
    { energies: new Array<number>(terms).fill(1), cost: 0, removed: 0 },
    ...rains.flatMap(({ width, speeds, cost }) =>
      speeds
        .map((speed) => shapeOf(width, speed))
        .flatMap((shape) =>
          strengths.map((level) => ({
            energies: shape.map((e) => 1 + level * e),
            cost: cost + strengthCost(width, level * shape[0]),
            removed: 0,
          })),
        ),
    ),
  ];
  const floors = overNoise(RAINS, levels(10, 58, 12));
  const cluttered = CLUTTERS.flatMap(({ width, cost }) => {
    const shape = shapeOf(width);
    return floors.flatMap((floor) =>
      levels(8, MOST_DB - decibels(floor.energies[0]), 9).map((level) => {
        const clutter = shape.map((energy) => level * floor.energies[0] * energy);
        return {
          energies: floor.energies.map((energy, k) => energy + clutter[k]),
          cost: CLUTTER_COST + cost + floor.cost,
          removed: termsToRemove(clutter, floor.energies),
        };
      }),
    );
  });
  return [...overNoise(RAINS_ALONE, levels(5, MOST_DB, 6)), ...cluttered];
}

export function profilesOf(layout: Layout, nyquistMps: number): Profiles {
  const sorted = mixtures(layout, widestClutter(layout, nyquistMps))
    .map((profile) => ({ ...profile, fall: fallOf(profile.energies, profile.energies.length) }))
    .sort((a, b) => a.fall - b.fall);
  while (sorted.length % BLOCK > 0) sorted.push(sorted[sorted.length - 1]);
  const terms = sorted[0].energies.length;
  const table = new Float32Array(sorted.length * terms);
  sorted.forEach(({ energies, cost }, n) => {
    const start = Math.floor(n / BLOCK) * BLOCK * terms + (n % BLOCK);
    const scale = Math.exp(energies.reduce((sum, energy) => sum + Math.log(energy), cost) / terms);
    for (let k = 0; k < terms; k++) table[start + k * BLOCK] = scale / energies[k];
  });
  return {
    terms,
    table,
    removed: Uint8Array.from(sorted, ({ removed }) => removed),
    falls: Float64Array.from({ length: sorted.length / BLOCK }, (_, block) => sorted[block * BLOCK].fall),
  };
}
