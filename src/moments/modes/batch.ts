// Batch mode: the long block's powers say which trip each of the short block's velocities came from.
import { bisectCenter } from 'd3-array';
import { bytesOf } from '../../core/iq.js';
import { unambiguousRange } from '../../core/physics.js';
import { QUALITY } from '../../core/quality.js';
import type { Ray } from '../../core/signal.js';
import { type Engine, STAGING } from '../../kernels/wasm.js';

/** As the kernel has each block's rows. */
const FIELDS = ['velocityMps', 'sqi', 'widthMps', 'flaggedHits', 'quality'] as const;

/** For each of so many gates, the offset in a row of the short block's gate that hears it. The last stands for none. */
function homesOf(long: Ray, short: Ray, length: number): Int32Array {
  const [ranges, reach] = [short.rangeMetres, unambiguousRange(short.prtSeconds)];
  const spacing = ranges[1] - ranges[0] || Number.POSITIVE_INFINITY;
  const homes = new Int32Array(length).fill(4 * (length - 1));
  long.rangeMetres.forEach((range, gate) => {
    const nearest = bisectCenter(ranges, range % reach);
    if (gate < ranges.length) homes[gate] = 4 * gate;
    else if (Math.abs(ranges[nearest] - (range % reach)) <= 0.51 * spacing) homes[gate] = 4 * nearest;
  });
  return homes;
}

/** By the long block's ranges, which are one array for as long as the radar stays the same. */
const knownHomes = new WeakMap<Float64Array, Int32Array>();

/** Fills in the velocity, width and SQI of `long`. */
export function placeInTrips(engine: Engine, long: Ray, short: Ray): void {
  const gates = long.rangeMetres.length;
  const length = 4 * Math.ceil(Math.max(gates, short.rangeMetres.length) / 4) + 8;
  const homes = knownHomes.get(long.rangeMetres) ?? homesOf(long, short, length);
  knownHomes.set(long.rangeMetres, homes);

  const row = 4 * length;
  const [echoes, means, totals, homesAt, longAt] = [0, 1, 2, 3, 4].map((place) => STAGING + 16 + place * row);
  const shortAt = longAt + FIELDS.length * row;
  const memory = Buffer.from(engine.reserve(shortAt + FIELDS.length * row));
  new Float32Array(memory.buffer, echoes, length).fill(Number.NaN, gates).set(long.powerDb);
  memory.fill(0, totals, homesAt).set(bytesOf(homes), homesAt);
  FIELDS.forEach((name, k) => {
    memory.set(bytesOf(long[name]), longAt + k * row);
    memory.set(bytesOf(short[name]), shortAt + k * row);
  });
  engine.kernels.findEchoes(echoes, gates, long.noiseDb, means);
  engine.kernels.placeInTrips(longAt, shortAt, row, gates, echoes, homesAt, row - 4, totals, QUALITY.overlaid);
  FIELDS.forEach((name, k) => {
    memory.copy(bytesOf(long[name]), 0, longAt + k * row);
  });
}
