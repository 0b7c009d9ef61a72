// Whether a gate holds clutter, and how many polynomial terms that takes.
import { powerRatio } from '../../core/physics.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { Bench } from './bench.js';
import { fallOf, type Profiles } from './profiles.js';

/** Only profiles whose fall is within this factor of the gate's are tried. */
const FALL_TOLERANCE = powerRatio(7);
/** Single precision leaves up to this share of a gate's strongest term in the rest. */
export const ROUNDING = 1e-13;
/** An echo is taken to be moving if shifting it to zero makes it this much likelier, as a logarithm. */
const MOVING_EVIDENCE = 4;
/** Strong clutter gains more from a shift by chance, so the evidence needed grows with the logarithm of the fall. */
const EVIDENCE_PER_NEPER = 2;
/** Nothing slower than this, in units of the widest clutter, counts as moving. */
const SLOWEST_MOVING = 0.8;

/** The gates that may hold clutter in any channel, in order. `widest` is the widest clutter in radians per PRT. */
export function suspectGates(workspace: Workspace, { suspects }: Bench, widest: number): number[] {
  const { hits, intervalRatio, channels, lags, weightsAddress } = workspace;
  // The widest clutter turns by about a radian in a block.
  const blockHits = Math.max(4, 2 / (1 + intervalRatio) / widest);
  const blocks = Math.max(hits < 8 ? 1 : 2, Math.floor(hits / blockHits));
  const gates = channels.flatMap(({ i, q }, channel) => {
    const r0 = lags[channel].r0.byteOffset;
    workspace.kernels.screenClutter(i.byteOffset, q.byteOffset, weightsAddress, r0, blocks, suspects.byteOffset);
    const found = [];
    for (let gate = 0; gate < suspects.length; gate++) if (suspects[gate]) found.push(gate);
    return found;
  });
  return channels.length > 1 ? [...new Set(gates)] : gates;
}

/** How many of the rising `values` are under `limit`. */
function countUnder(values: Float64Array, limit: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export interface Verdict {
  /** The polynomial terms to remove; 0 where there is no clutter. */
  readonly terms: number;
  /** The hits that the weights leave of a piece. */
  readonly worth: number;
  /** −ln of the likelihood. */
  readonly cost: number;
  /** Whether the clutter leaves nothing to measure. */
  readonly isOverwhelmed: boolean;
}

/** Loads a gate on the bench, shifted by `radians` per PRT, and finds its likeliest profile. */
export function judge(bench: Bench, profiles: Profiles, gate: number, radians = 0): Verdict {
  const { energies } = bench;
  const worth = bench.analyse(gate, profiles.terms, radians);
  // There are no more polynomials than hits. The terms that cannot be had are taken to be like the last that can.
  const seen = Math.max(2, Math.min(profiles.terms, Math.round(worth) - 1));
  for (let k = seen; k < profiles.terms; k++) energies[k] = (energies[seen - 1] + energies[seen - 2]) / 2;
  const rounding = ROUNDING * Math.max(energies[0], energies[1]);
  for (let k = 0; k < profiles.terms; k++) energies[k] += rounding;

  const fall = Math.min(fallOf(energies, profiles.terms), profiles.falls[profiles.falls.length - 1]);
  const first = Math.max(0, countUnder(profiles.falls, fall / FALL_TOLERANCE) - 1);
  const end = Math.max(1, countUnder(profiles.falls, Math.max(1, fall) * FALL_TOLERANCE));
  const { profile, cost } = bench.match(profiles, first, end);
  const terms = profiles.removed[profile];
  return { terms, worth, cost, isOverwhelmed: terms >= seen };
}

/**
 * A slow target falls off from term to term as steeply as clutter does, but it is simpler still when seen from its own
 * velocity, `radians` per PRT, which clutter is not. This takes the gate off the bench.
 */
export function isMoving(
  bench: Bench,
  profiles: Profiles,
  gate: number,
  still: Verdict,
  radians: number,
  widest: number,
): boolean {
  if (!(Math.abs(radians) > SLOWEST_MOVING * widest)) return false;
  const evidence = MOVING_EVIDENCE + EVIDENCE_PER_NEPER * Math.log(fallOf(bench.energies, profiles.terms));
  return judge(bench, profiles, gate, -radians).cost < still.cost - evidence;
}
