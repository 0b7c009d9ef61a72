// A blanked hit is far weaker than the rest, across the gates. So is a clean hit among many that a link has spoiled,
// and the two are told apart by the strong hits: an echo is coherent and varies with range, and a link is neither.
import { deviation, mean, median, range } from 'd3-array';
import { kernels } from '../../kernels/wasm.js';
import { type Channel, LOG_POWER_DEVIATION } from './channel.js';

/** In nepers: a blank is at least this deep, which is 6.5 dB, and deeper by the second figure when one gate must show it. */
const LEAST_DEPTH = 1.5;
const DEPTH_FOR_ONE_GATE = 3.8;
/** With fewer gates than this, one deep hit may be a fade. */
const FEW_GATES = 8;
/** The mean of ln power in noise is this far under the logarithm of its mean: Euler's constant. */
const LOG_POWER_BIAS = 0.5772;

const middleOf = (values: Iterable<number>): number => median(values) ?? Number.NaN;

/** The hits that lie far under the median, in runs that begin and end at once. `sums` is ln power summed over `gates`. */
function dipsIn(sums: Float32Array, gates: number): number[] {
  const levels = sums.map((sum) => sum / gates);
  const depth = LEAST_DEPTH + DEPTH_FOR_ONE_GATE / Math.sqrt(gates);
  const limit = middleOf(levels) - depth;
  const dips: number[] = [];
  for (let start = 0, end = 0; start < levels.length; start = ++end) {
    while (levels[end] < limit) end++;
    const isGradual = levels[start - 1] - levels[start] < 0.7 * depth || levels[end] - levels[end - 1] < 0.7 * depth;
    if (!isGradual) dips.push(...range(start, end));
  }
  return gates < FEW_GATES && dips.length < Math.max(2, levels.length / 16) ? [] : dips;
}

const depthOf = (sums: Float32Array, dips: readonly number[]): number =>
  middleOf(sums) - (mean(dips, (hit) => sums[hit]) ?? Number.NaN);

/** For hits that are weak in every gate, where too few gates are coherent to vouch for the others. */
function looksBlanked(channel: Channel, dips: readonly number[]): boolean {
  const { hits } = channel.block;
  if (channel.blocks < 2) return false;
  const profileOf = (chosen: readonly number[]): number[] => {
    const rows = chosen.map((hit) => channel.cells(hit));
    return range(channel.blocks).map((block) => middleOf(rows.map((row) => row[block])));
  };
  const weak = profileOf(dips);
  const strong = profileOf(range(hits).filter((hit) => !dips.includes(hit)));

  // Between a link's packets lies the receiver's noise, and nothing can be weaker than that.
  const noiseLevel = Math.log(channel.block.givenNoisePower + channel.stepFloor) - LOG_POWER_BIAS;
  if (!Number.isNaN(noiseLevel)) return middleOf(weak) < noiseLevel - 1;

  const spread = (LOG_POWER_DEVIATION / 4) * Math.sqrt(middleOf(channel.oversampling));
  const isWhole = (hit: number): boolean =>
    channel.cells(hit).filter((cell, block) => cell > strong[block] - LEAST_DEPTH / 2).length <= channel.blocks / 16;
  const hasOwnEcho = (deviation(weak) ?? 0) > (deviation(strong) ?? 0) + spread / Math.sqrt(dips.length) + 0.1;
  const showsEcho = (deviation(strong) ?? 0) > spread;
  const isEveryWeakHit =
    dips.length ===
    channel.hitRow(1).filter((sum) => sum < middleOf(channel.hitRow(1)) - LEAST_DEPTH * channel.block.gates).length;
  return (
    channel.blocks >= 4 &&
    isEveryWeakHit &&
    (showsEcho || dips.length <= hits / 3) &&
    dips.every(isWhole) &&
    !hasOwnEcho
  );
}

/** Whether the gates in which the first round doubted many hits may have had blanks, in an echo too short for the survey. */
export function suspectsBlanks(channel: Channel): boolean {
  const voters = kernels().pollGates(true);
  return voters > 0 && dipsIn(channel.hitRow(0), voters).length > 0;
}

/** The hits on which the transmitter or the receiver was blanked. */
export function findBlanks(channel: Channel): number[] {
  const voters = kernels().pollGates(false);
  const [ofVoters, ofAll] = [channel.hitRow(0), channel.hitRow(1)];
  const voted = voters > 0 ? dipsIn(ofVoters, voters) : [];
  // A few gates pass for coherent by chance, so the voters must hold a fair share of all that the hits lack.
  if (voted.length > 0 && depthOf(ofVoters, voted) > 0.15 * depthOf(ofAll, voted)) return voted;
  const dips = dipsIn(ofAll, channel.block.gates);
  return dips.length > 0 && looksBlanked(channel, dips) ? dips : [];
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
