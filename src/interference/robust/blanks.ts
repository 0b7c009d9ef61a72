// A blanked hit is far weaker than the rest, across the gates. So is a clean hit among many that a link has spoiled,
// and the two are told apart by the strong hits: an echo is coherent and varies with range, and a link is neither.
import { mean, range } from 'd3-array';
import { type Channel, LOG_POWER_DEVIATION } from './channel.js';

/** In nepers: a blank is at least this deep, which is 6.5 dB, and deeper by the second figure when one gate must show it. */
const LEAST_DEPTH = 1.5;
const DEPTH_FOR_ONE_GATE = 3.8;
/** With fewer gates than this, one deep hit may be a fade. */
const FEW_GATES = 8;
/** The mean of ln power in noise is this far under the logarithm of its mean: Euler's constant. */
const LOG_POWER_BIAS = 0.5772;

/** A general library's quantile takes ten times as long on these short lists, and every small dwell needs several. */
function quantileOf(values: ArrayLike<number>, share: number): number {
  const ascending = new Float32Array(values).sort();
  const place = share * (ascending.length - 1);
  const below = Math.floor(place);
  return ascending[below] + (place - below) * (ascending[Math.ceil(place)] - ascending[below]);
}

const middleOf = (values: ArrayLike<number>): number => quantileOf(values, 0.5);

/** The hits that lie far under the median, in runs that begin and end at once. `levels` is the mean ln power of `gates`. */
function dipsIn(levels: Float32Array, gates: number): number[] {
  const depth = LEAST_DEPTH + DEPTH_FOR_ONE_GATE / Math.sqrt(gates);
  const limit = middleOf(levels) - depth;
  const dips: number[] = [];
  for (let start = 0, end = 0; start < levels.length; start = ++end) {
    while (levels[end] < limit) end++;
    if (end === start) continue;
    const isGradual = levels[start - 1] - levels[start] < 0.7 * depth || levels[end] - levels[end - 1] < 0.7 * depth;
    if (!isGradual) dips.push(...range(start, end));
  }
  return gates < FEW_GATES && dips.length < Math.max(2, levels.length / 16) ? [] : dips;
}

const depthOf = (sums: Float32Array, dips: readonly number[]): number =>
  middleOf(sums) - (mean(dips, (hit) => sums[hit]) ?? Number.NaN);

/** Packets only add, so the lower quartile shows what lies between them. */
const lowOf = (values: ArrayLike<number>): number => quantileOf(values, 0.25);

/** Hits that are weak in every gate, where too few gates are coherent to vouch for the others. */
function blanksInCells(channel: Channel): number[] {
  const { hits, gates, givenNoisePower } = channel.block;
  if (channel.blocks < 2) return [];
  const rows = range(hits).map((hit) => channel.cells(hit));
  const lows = new Float32Array(rows.map(lowOf));
  const dips = dipsIn(lows, gates / middleOf(channel.oversampling) / 4);

  // Between a link's packets lies the receiver's noise, and nothing can be weaker than that.
  const noiseLevel = Math.log(givenNoisePower + channel.stepFloor) - LOG_POWER_BIAS;
  if (!Number.isNaN(noiseLevel)) return dips.filter((hit) => lows[hit] < noiseLevel - LEAST_DEPTH);
  if (dips.length === 0 || channel.blocks < 4) return [];

  // Blanking scales an echo with the noise. A link adds to both, and so flattens the strong hits along range.
  const [weak, strong] = [dips, range(hits).filter((hit) => !dips.includes(hit))].map((chosen) =>
    range(channel.blocks).map((block) => lowOf(chosen.map((hit) => rows[hit][block]))),
  );
  const isDeep = (block: number): boolean => weak[block] < strong[block] - LEAST_DEPTH;
  const [weakRelief, strongRelief] = [weak, strong].map((profile) => {
    const floor = lowOf(profile);
    return profile.map((level) => level - floor);
  });
  const spread = (LOG_POWER_DEVIATION / 4) * Math.sqrt(middleOf(channel.oversampling));
  const blocksWhere = (holds: (block: number) => boolean): number => range(channel.blocks).filter(holds).length;
  const flattened = blocksWhere((block) => weakRelief[block] > strongRelief[block] + 3 * spread);
  const scaled = blocksWhere(
    (block) => isDeep(block) && strongRelief[block] > Math.max(3 * spread, weakRelief[block] - 3 * spread),
  );
  if (blocksWhere(isDeep) < 0.85 * channel.blocks) return [];
  if (scaled > 2 * flattened) return dips;

  // In noise alone, blanks are few and cover the whole range, where a link's packets would begin and end.
  const isEven = rows.every((row) => lowOf(row) > quantileOf(row, 0.9) - 4 * spread);
  return isEven && flattened === 0 && dips.length <= hits / 3 ? dips : [];
}

const votedDips = (channel: Channel, voters: number): number[] =>
  voters > 0
    ? dipsIn(
        channel.hitRow(0).map((sum) => sum / voters),
        voters,
      )
    : [];

/** Whether the gates in which the first round doubted many hits may have had blanks, in an echo too short for the survey. */
export function suspectsBlanks(channel: Channel): boolean {
  return votedDips(channel, channel.kernels.pollGates(true)).length > 0;
}

/** The hits on which the transmitter or the receiver was blanked. */
export function findBlanks(channel: Channel): number[] {
  const inCells = blanksInCells(channel);
  if (inCells.length > 0) return inCells;
  const voted = votedDips(channel, channel.kernels.pollGates(false));
  // A few gates pass for coherent by chance, so the voters must hold a fair share of all that the hits lack.
  return voted.length > 0 && depthOf(channel.hitRow(0), voted) > 0.15 * depthOf(channel.hitRow(1), voted) ? voted : [];
}

/** Flags the hits in every gate, and gives each the cells of a hit nearby, so that the survey no longer shows it. */
export function ruleOutBlanks(channel: Channel, blanks: readonly number[]): void {
  if (blanks.length === 0) return;
  const { hits, gates, stride, flags } = channel.block;
  const isBlank = new Set(blanks);
  let kept = range(hits).find((hit) => !isBlank.has(hit)) ?? 0;
  for (let hit = 0; hit < hits; hit++) {
    if (!isBlank.has(hit)) kept = hit;
    else {
      flags.fill(1, hit * stride, hit * stride + gates);
      channel.copyCells(kept, hit);
    }
  }
}
