// The bursts of interference in one dwell, from the samples that a detector replaced.
import { max, range } from 'd3-array';
import { fullScale, type Iq, powerAt } from '../../core/iq.js';
import { powerRatio } from '../../core/physics.js';
import { QUALITY } from '../../core/quality.js';
import type { CleanedDwell, Dwell, Ray } from '../../core/signal.js';

/** Flagged samples that follow one another in time: along range on one hit, or with one gate, from hit to hit. */
export interface Burst {
  /** From its first sample to its last. */
  readonly samples: number;
  /** The time of the hit that it begins on, and the samples from that hit's first to the centre of its energy. */
  readonly hitSeconds: number;
  readonly centreSamples: number;
  /** The mean power of what was taken out, with full scale 1, and the mean of its square over the square of that. */
  readonly power: number;
  readonly peakiness: number;
  readonly echoPower: number;
  /** The energy that was taken out, in units of what the echo's own unpredictable part has in one sample. */
  readonly surprise: number;
  /** Whether it reaches the first or the last gate, and so may be longer. */
  readonly isCut: boolean;
}

/** A noise-like burst has weak samples that get no flag. This many in a row do not end it. */
const LONGEST_LULL = 3;
const LOOSE_HITS = 2;

/** For a gate, the second channel's cleaned power over the first's. */
type Balance = (gate: number) => number;

function balanceOf({ channels, gates, hits }: CleanedDwell): Balance {
  const known = new Float64Array(gates);
  const energyIn = (iq: Float32Array, gate: number): number => {
    let energy = 0;
    for (let at = gate; at < hits * gates; at += gates) energy += powerAt(iq, at);
    return energy;
  };
  return (gate) => {
    known[gate] ||= energyIn(channels[1], gate) / energyIn(channels[0], gate) || 1;
    return known[gate];
  };
}

function removedAt(given: Iq, scale: number, filled: Float32Array, at: number): number {
  const i = scale * given[2 * at] - filled[2 * at];
  const q = scale * given[2 * at + 1] - filled[2 * at + 1];
  return i * i + q * q;
}

function burstOf(
  dwell: Dwell,
  cleaned: CleanedDwell,
  ray: Ray,
  balance: Balance,
  start: number,
  end: number,
): Burst | undefined {
  const { hits, gates, channels, stamps } = dwell;
  const scale = 1 / fullScale(channels[0]);
  let count = 0;
  let power = 0;
  let squares = 0;
  let moment = 0;
  let echo = 0;
  let surprise = 0;
  let received = 0;
  for (let at = start; at < end; at++) {
    const gate = at % gates;
    // Under clutter, a fill near the dwell's ends is too loose to measure anything by.
    const isLoose =
      ray.quality[gate] & QUALITY.clutter && (at < LOOSE_HITS * gates || at >= (hits - LOOSE_HITS) * gates);
    if (!cleaned.flags[at] || isLoose) continue;
    const inFirst = removedAt(channels[0], scale, cleaned.channels[0], at);
    const inSecond = channels.length > 1 ? removedAt(channels[1], scale, cleaned.channels[1], at) : 0;
    // The channel in which it stands out more speaks for both. A gate that was drowned has no echo to compare with.
    const isSecond = inSecond > 0 && inSecond > inFirst * balance(gate);
    const removed = isSecond ? inSecond : inFirst;
    const echoPower = powerRatio(ray.powerDb[gate]) * (isSecond ? balance(gate) : 1) || 0;
    count++;
    power += removed;
    squares += removed * removed;
    moment += removed * at;
    echo += echoPower;
    surprise += removed / (echoPower * Math.max(0.02, 1 - (ray.sqi[gate] * ray.sqi[gate] || 0)) || removed);
    received += scale * scale * powerAt(channels[Number(isSecond)], at);
  }
  const hit = Math.floor(start / gates);
  const isBlank = received < echo / 3 || stamps.unusable?.[hit] === 1;
  if (isBlank || !(power > 0)) return undefined;
  return {
    samples: end - start,
    hitSeconds: stamps.timeSeconds[hit],
    centreSamples: moment / power - hit * gates,
    power: power / count,
    peakiness: (squares * count) / power ** 2,
    echoPower: echo / count,
    surprise,
    isCut: gates > 1 && (start % gates === 0 || end % gates === 0),
  };
}

/** A long pulse's hits are aligned by interpolation, which spreads the edges of a burst at up to a tenth of its power. */
function withoutSkirts({ channels: [iq] }: Dwell, start: number, end: number): [start: number, end: number] {
  const powers = range(start, end).map((at) => powerAt(iq, at));
  const least = (max(powers) ?? 0) / 8;
  return [
    start + powers.findIndex((power) => power >= least),
    start + powers.findLastIndex((power) => power >= least) + 1,
  ];
}

export function* burstsIn(dwell: Dwell, cleaned: CleanedDwell, ray: Ray): Generator<Burst> {
  const { flags, gates } = cleaned;
  const balance = balanceOf(cleaned);
  const lull = gates > 1 ? LONGEST_LULL : 1;
  for (let start = flags.indexOf(1), end = start; start >= 0; start = flags.indexOf(1, end)) {
    const limit = gates > 1 ? gates * (Math.floor(start / gates) + 1) : flags.length;
    end = start + 1;
    for (let at = end; at < limit && at <= end + lull; at++) if (flags[at]) end = at + 1;
    const { compression } = dwell.radar;
    // The transmitter's own leak changes from hit to hit with the sampling of its edges.
    if (compression && start % gates < compression.blindGates) continue;
    const [first, last] = compression ? withoutSkirts(dwell, start, end) : [start, end];
    const burst = burstOf(dwell, cleaned, ray, balance, first, last);
    if (burst) yield burst;
  }
}
