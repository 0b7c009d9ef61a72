// Batch mode: the long block's powers say which trip each of the short block's velocities came from.
import { bisectCenter, min } from 'd3-array';
import { powerRatio, unambiguousRange } from '../../core/physics.js';
import { QUALITY } from '../../core/quality.js';
import type { Ray } from '../../core/signal.js';

/** A few pulses give a rough power, so it is averaged over this many gates on each side. */
const REACH = 2;
/** A trip owns the velocity when it is this far over the others together. The width is harmed sooner. */
const [VELOCITY_MARGIN, WIDTH_MARGIN] = [8, 12].map(powerRatio);
const LEAST_ECHO_SNR = powerRatio(3);
const NEPERS_PER_DB = Math.LN10 / 10;

/** The mean of each gate and those within reach of it. A running sum would leave a strong echo's rounding in the empty gates. */
function nearbyMeans(powers: Float64Array): Float64Array {
  const means = new Float64Array(powers.length);
  for (let gate = 0; gate < means.length; gate++) {
    const first = Math.max(0, gate - REACH);
    const end = Math.min(means.length, gate + REACH + 1);
    let sum = 0;
    for (let near = first; near < end; near++) sum += powers[near];
    means[gate] = sum / (end - first);
  }
  return means;
}

/** In units of the noise, and 0 where there is no echo. Averaging must not carry an echo into a gate that has none. */
function echoesOf({ powerDb, noiseDb }: Ray): Float64Array {
  const powers = new Float64Array(powerDb.length);
  for (let gate = 0; gate < powers.length; gate++) powers[gate] = Math.exp(NEPERS_PER_DB * powerDb[gate]) || 0;
  const echoes = nearbyMeans(powers);
  const noise = powerRatio(noiseDb) || (min(echoes.filter((power) => power > 0)) ?? 1);
  for (let gate = 0; gate < echoes.length; gate++) {
    // A few pulses of rain may fade by 13 dB, and a lone target is in only one of the gates.
    const snr = Math.max(powers[gate], Math.min(echoes[gate], 20 * powers[gate])) / noise - 1;
    echoes[gate] = snr >= LEAST_ECHO_SNR && powers[gate] > LEAST_ECHO_SNR * noise ? snr : 0;
  }
  return echoes;
}

/** For each gate, the gate of the short block that hears it; −1 where none does. */
function foldedGates(long: Ray, short: Ray): Int32Array {
  const [ranges, reach] = [short.rangeMetres, unambiguousRange(short.prtSeconds)];
  const spacing = ranges[1] - ranges[0] || Number.POSITIVE_INFINITY;
  return Int32Array.from(long.rangeMetres, (range, gate) => {
    if (gate < ranges.length) return gate;
    const nearest = bisectCenter(ranges, range % reach);
    return Math.abs(ranges[nearest] - (range % reach)) <= 0.51 * spacing ? nearest : -1;
  });
}

/** By the long block's ranges, which are one array for as long as the radar stays the same. */
const knownHomes = new WeakMap<Float64Array, Int32Array>();

/** Fills in the velocity, width and SQI of `long`. Where no trip shows an echo, the first keeps them. */
export function placeInTrips(long: Ray, short: Ray): void {
  const homes = knownHomes.get(long.rangeMetres) ?? foldedGates(long, short);
  knownHomes.set(long.rangeMetres, homes);
  const echoes = echoesOf(long);
  const totals = new Float64Array(short.rangeMetres.length);
  for (let gate = 0; gate < homes.length; gate++) if (homes[gate] >= 0) totals[homes[gate]] += echoes[gate];
  for (let gate = 0; gate < homes.length; gate++) {
    const home = homes[gate];
    if (home < 0) continue;
    const own = echoes[gate];
    const others = totals[home] - own;
    if (gate === home) long.flaggedHits[gate] += short.flaggedHits[home];
    if (own > VELOCITY_MARGIN * others || (totals[home] === 0 && gate === home)) {
      long.velocityMps[gate] = short.velocityMps[home];
      long.sqi[gate] = short.sqi[home];
      long.quality[gate] |= short.quality[home];
      if (own >= WIDTH_MARGIN * others) long.widthMps[gate] = short.widthMps[home];
    } else if (own > 0) long.quality[gate] |= QUALITY.overlaid;
  }
}
