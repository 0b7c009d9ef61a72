// The survey, in blocks of 16 gates.
import { median, times } from '../signals.js';
import { between, clamp, LEAST_POWER, likeness, mean, minus, power, scaled, total } from './arithmetic.js';

/** The logarithm that a float's bits give: exact at powers of two, and straight between them. */
function roughLog(value) {
  const exponent = Math.floor(Math.log2(value));
  return Math.LN2 * (exponent + value / 2 ** exponent - 1);
}

const cellsOf = (gates, floor) => gates[0].map((_, n) => mean(gates.map((x) => roughLog(power(x[n]) + floor))));

/** `gates` are those of a block, and the next one if there is any. */
function oversamplingOf(gates) {
  const pairs = gates[0].length - 1;
  const probes = Math.min(8, pairs);
  const spacing = (Math.floor(pairs / probes) - 1) | 1;
  const probed = times(probes, (probe) => 1 + ((probe * spacing) % pairs));
  const [ofSamples, ofChanges] = [0, 1].map((share) => {
    const value = (x, n) => minus(x[n], scaled(share, x[n - 1]));
    const terms = probed.flatMap((n) => gates.slice(1).map((x, k) => likeness(value(gates[k], n), value(x, n))));
    const m = Math.hypot(...total(terms)) / terms.length;
    return clamp((1.5 * (1 + m * m)) / Math.max(1 - m, 0.01) - 1.1, 1, 32);
  });
  return Math.min(ofSamples, ofChanges);
}

/** The first and the last value stand in for those beyond them. */
const around = (values, n, reach) => times(2 * reach + 1, (k) => values[clamp(n + k - reach, 0, values.length - 1)]);
const overFive = (values, pick) => values.map((_, n) => pick(around(values, n, 2)));
const lowest = (values) => Math.min(...values);
const highest = (values) => Math.max(...values);
const steepest = (values, lag) => highest([0, ...values.slice(lag).map((value, n) => Math.abs(value - values[n]))]);

function lessMean(values) {
  const middle = mean(values);
  return values.map((value) => value - middle);
}

function changeOf(pooled) {
  const hits = pooled.length;
  const opening = overFive(overFive(pooled, lowest), highest);
  const trimmed = pooled.map((cell, n) => Math.min(cell, opening[n] + 0.6));
  const filtered = overFive(trimmed, median);
  const depth = highest(filtered) - lowest(filtered);
  const roughness = mean(trimmed.map((cell, n) => Math.min(0.5, Math.abs(cell - filtered[n]))));
  const isGradual = steepest([filtered[0], ...filtered], 2) < 0.42 * depth && roughness < 0.16 + 0.025 * depth;
  const isStep = steepest(between(overFive(pooled, median), 1, hits - 2), 1) > Math.max(0.5 * depth, 1.05);
  return { profile: lessMean(filtered), change: depth <= 0.7 ? 0 : isGradual ? 1 : isStep ? -1 : 0 };
}

function sharedMoments(near, far) {
  const [d, e] = [near, far].map(lessMean);
  return {
    second: mean(d.map((_, n) => d[n] * e[n])),
    third: mean(d.map((_, n) => (d[n] * e[n] * (d[n] + e[n])) / 2)),
  };
}

/** Returns what is known of each whole block. */
export function survey({ series, stepFloor }) {
  const floor = Math.max(stepFloor, LEAST_POWER);
  const rows = times(series.length >> 4, (block) => cellsOf(series.slice(16 * block, 16 * block + 16), floor));
  return rows.map((cells, block) => {
    const neighbours = around(rows, block, 1);
    return {
      cells,
      oversampling: oversamplingOf(series.slice(16 * block, 16 * block + 17)),
      ...changeOf(cells.map((_, n) => mean(neighbours.map((row) => row[n])))),
      ...sharedMoments(cells, neighbours[2]),
    };
  });
}

/** Gates past the last whole block go with it. */
export const blockOf = (blocks, gate) =>
  blocks[Math.min(gate >> 4, blocks.length - 1)] ?? { oversampling: 1, change: 0, isMissing: true };
