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

/** In units of the noise, and 0 where there is no echo. Averaging must not carry an echo into a gate that has none. */
function echoesOf({ powerDb, noiseDb }: Ray): Float32Array {
  const powers = powerDb.map((db) => powerRatio(db) || 0);
  const means = powers.map((_, gate) => {
    const around = powers.subarray(Math.max(0, gate - REACH), gate + REACH + 1);
    return around.reduce((sum, power) => sum + power, 0) / around.length;
  });
  const noise = powerRatio(noiseDb) || (min(means.filter((power) => power > 0)) ?? 1);
  return means.map((mean, gate) => {
    // A few pulses of rain may fade by 13 dB, and a lone target is in only one of the gates.
    const snr = Math.max(powers[gate], Math.min(mean, 20 * powers[gate])) / noise - 1;
    return snr >= LEAST_ECHO_SNR && powers[gate] > LEAST_ECHO_SNR * noise ? snr : 0;
  });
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

/** Fills in the velocity, width and SQI of `long`. Where no trip shows an echo, the first keeps them. */
export function placeInTrips(long: Ray, short: Ray): void {
  const [echoes, homes] = [echoesOf(long), foldedGates(long, short)];
  const totals = new Float64Array(short.rangeMetres.length);
  for (const [gate, home] of homes.entries()) if (home >= 0) totals[home] += echoes[gate];
  homes.forEach((home, gate) => {
    if (home < 0) return;
    const [own, others] = [echoes[gate], totals[home] - echoes[gate]];
    if (gate === home) long.flaggedHits[gate] += short.flaggedHits[home];
    if (own > VELOCITY_MARGIN * others || (totals[home] === 0 && gate === home)) {
      long.velocityMps[gate] = short.velocityMps[home];
      long.sqi[gate] = short.sqi[home];
      long.quality[gate] |= short.quality[home];
      if (own >= WIDTH_MARGIN * others) long.widthMps[gate] = short.widthMps[home];
    } else if (own > 0) long.quality[gate] |= QUALITY.overlaid;
  });
}
