// A busy link spoils most hits of a gate, and then the gate alone cannot tell which are clean. But its packets begin and
// end along range. A spoiled sample is modelled as the gate's clean power P plus one level I for the dwell; a chain
// along range finds the packets, P and I are fitted again, and this is repeated.
import { min, range } from 'd3-array';
import type { DwellBlock } from '../detector.js';
import { BLOCK_GATES, type Channel, LOG_POWER_DEVIATION } from './channel.js';

const ROUNDS = 4;
const USUAL_PACKET_GATES = 150;
/** A packet is taken to multiply the power by no more than this, so that a weak station is found beside a strong one. */
const LARGEST_GAIN = 6;
/** Gates on each side that help to estimate a gate's power. */
const REACH_GATES = 12;
/** A packet that adds less than this share to an echo is left in: that costs less than losing the hits. */
const HARMLESS_SHARE = 0.07;
/** A link this far under the quietest gates is too faint to have been found, and so is the fit's own invention. */
const FAINTEST_SHARE = 0.35;
/** The skewness of a link that is on for a fifth of the time. Rarer interference is better judged gate by gate. */
const MOST_SKEWNESS = 1.5;

/** Whether many hits are stronger than the rest over long stretches of range. */
export function isBusy(channel: Channel): boolean {
  const { oversampling, change, sharedMoments } = channel;
  let [count, second, third, chanceVariance, overlap, gradual] = [0, 0, 0, 0, 0, 0];
  for (let block = 0; block < channel.blocks - 1; block++) {
    if (change[block] > 0 || change[block + 1] > 0) {
      gradual += sharedMoments[0][block];
      continue;
    }
    const cellVariance = (LOG_POWER_DEVIATION ** 2 * Math.min(BLOCK_GATES, oversampling[block])) / BLOCK_GATES;
    count++;
    second += sharedMoments[0][block];
    third += sharedMoments[1][block];
    chanceVariance += cellVariance ** 2 / channel.block.hits;
    overlap += (cellVariance * (oversampling[block] - 1)) / (2 * BLOCK_GATES);
  }
  const isShared = second > 0.01 * count + overlap + 5 * Math.sqrt(chanceVariance);
  return isShared && second > gradual && third / count < MOST_SKEWNESS * (second / count) ** 1.5;
}

/** At first, the cells that are nearly the weakest of their block are taken as clean, but for any sample far above them. */
function startFromWeakestCells(channel: Channel): void {
  const { hits, gates, stride, weights } = channel.block;
  const [i, q] = channel.surveyed;
  const rows = range(hits).map((hit) => channel.cells(hit));
  const weakest = range(channel.blocks).map((block) => min(rows, (row) => row[block]) ?? 0);
  weights.fill(0);
  channel.oversampling.forEach((oversampling, block) => {
    const limit = weakest[block] + 0.8 * Math.sqrt(oversampling);
    // An echo's edge may lie within the block, and then the next block knows its power.
    const ceiling = 30 * oversampling * Math.exp(Math.max(...weakest.slice(Math.max(0, block - 1), block + 2)));
    const end = block === channel.blocks - 1 ? gates : (block + 1) * BLOCK_GATES;
    for (let hit = 0; hit < hits; hit++) {
      if (rows[hit][block] > limit) continue;
      for (let at = hit * stride + block * BLOCK_GATES; at < hit * stride + end; at++)
        weights[at] = Number(i[at] ** 2 + q[at] ** 2 < ceiling);
    }
  });
}

/** The mean length of the packets found so far, drawn towards the usual one. */
function packetGates({ hits, gates, stride, weights }: DwellBlock): number {
  let [covered, edges] = [4 * USUAL_PACKET_GATES, 8];
  for (let hit = 0; hit < hits; hit++) {
    for (let at = hit * stride + 4; at < hit * stride + gates; at += 4) {
      covered += 4 * (1 - weights[at]);
      edges += Math.abs(weights[at] - weights[at - 4]);
    }
  }
  return (2 * covered) / edges;
}

/** For each gate, the sum of `values` within `reach` gates of it. */
function nearbySums(values: ArrayLike<number>, reach: number): Float64Array {
  const sums = new Float64Array(values.length);
  for (let gate = -reach, sum = 0; gate < sums.length; gate++) {
    if (gate + reach < sums.length) sum += values[gate + reach];
    if (gate > reach) sum -= values[gate - reach - 1];
    if (gate >= 0) sums[gate] = sum;
  }
  return sums;
}

interface LinkModel {
  readonly cleanPower: Float64Array;
  readonly cleanHits: Float32Array;
  readonly level: number;
  readonly duty: number;
}

/** Each gate's power is the geometric mean of its neighbours', as far as its own few clean hits allow. */
function fitCleanPower(
  counts: Float32Array,
  powers: Float32Array,
  floor: number,
  earlier?: Float64Array,
): Float64Array {
  const own = Float64Array.from(powers, (power, gate) => Math.max(floor, power / counts[gate]));
  const votes = counts.map((count, gate) => (count >= 0.5 && powers[gate] > 0 ? count : 0));
  // The logarithm of a mean of k powers is low by about 1/2k.
  const logs = nearbySums(
    own.map((power, gate) => votes[gate] && votes[gate] * Math.log(power) + 0.55),
    REACH_GATES,
  );
  return nearbySums(votes, REACH_GATES).map((total, gate) => {
    if (total < 0.25) return earlier?.[gate] ?? floor;
    const pooled = Math.exp(logs[gate] / total);
    if (!votes[gate]) return pooled;
    const scatter = 1 + 2 / Math.sqrt(votes[gate]);
    return Math.max(own[gate] / scatter, Math.min(own[gate] * scatter ** 2, pooled));
  });
}

function fitModel(channel: Channel, earlier?: LinkModel): LinkModel {
  channel.kernels.sumAboutPackets();
  const [outside, outsidePower, inside, insidePower] = [0, 1, 2, 3].map((row) => channel.gateRow(row));
  const [counts, powers] = [outside.slice(), outsidePower.slice()];
  // A sample under a packet, less the link's level, also measures the echo, with (1 + I/P)² times the variance.
  earlier?.cleanPower.forEach((power, gate) => {
    const weight = (1 + earlier.level / power) ** -2;
    counts[gate] += weight * inside[gate];
    powers[gate] += weight * (insidePower[gate] - inside[gate] * earlier.level);
  });
  const cleanPower = fitCleanPower(counts, powers, channel.stepFloor || 1e-30, earlier?.cleanPower);
  let [excess, precision, spoiled, clean] = [0, 0, 0, 0];
  cleanPower.forEach((power, gate) => {
    // The level shows best where the echo is weakest.
    const weight = (power + (earlier?.level ?? 0)) ** -2;
    if (insidePower[gate] > 0) {
      excess += weight * (insidePower[gate] - inside[gate] * power);
      precision += weight * inside[gate];
    }
    spoiled += inside[gate];
    clean += outside[gate];
  });
  return {
    cleanPower,
    cleanHits: outside.slice(),
    level: Math.max(0, excess / precision) || 0,
    duty: Math.min(0.95, Math.max(0.05, spoiled / (spoiled + clean))),
  };
}

function judge(channel: Channel, { cleanPower, level, duty }: LinkModel, lengthGates: number): void {
  const [powers, gains, logGains] = [0, 1, 2].map((row) => channel.gateRow(row));
  cleanPower.forEach((power, gate) => {
    powers[gate] = power;
    gains[gate] = Math.min(LARGEST_GAIN, 1 + level / power);
    logGains[gate] = Math.log(gains[gate]);
  });
  channel.kernels.judgePackets(Math.min(0.1, duty / (1 - duty) / lengthGates), 1 / lengthGates);
}

/**
 * Packets that multiply the power by g leave a coherence of 1/g at most. Returns whether a gate's "packets" have more, as
 * do a few gates around it by much or many by a little: then they are an echo that has grown.
 */
function echoTest(channel: Channel, cleanPower: Float64Array): (gate: number) => boolean {
  channel.kernels.testPacketPairs();
  const [inside, insidePower] = [channel.gateRow(2), channel.gateRow(3)];
  // White hits score 1, and each pair of coherence ρ adds ρ².
  const surplus = channel.gateRow(0).map((score, gate) => {
    const gain = insidePower[gate] / inside[gate] / cleanPower[gate];
    return Math.min(8, Math.max(0, score - (2 * inside[gate] ** 2) / channel.block.hits / gain ** 2)) || 0;
  });
  const [ofFew, ofMany] = [4, 24].map((reach) => {
    const counts = nearbySums(
      surplus.map(() => 1),
      reach,
    );
    return nearbySums(surplus, reach).map((sum, gate) => sum / counts[gate]);
  });
  return (gate) => (surplus[gate] > 1.5 && ofFew[gate] > 3) || (ofFew[gate] > 1.5 && ofMany[gate] > 2);
}

/** Flags the samples that lie under packets. */
export function ruleOutPackets(channel: Channel): void {
  // A profile that seems gradual is the link's, and says nothing of the echo.
  channel.change.set(channel.change.map((change) => Math.min(0, change)));
  startFromWeakestCells(channel);
  let model = fitModel(channel);
  for (let round = 0; round < ROUNDS; round++) {
    judge(channel, model, round === 0 ? USUAL_PACKET_GATES / 2 : packetGates(channel.block));
    model = fitModel(channel, model);
  }
  const { cleanPower, cleanHits, level, duty } = model;
  const quietest = cleanPower.toSorted()[cleanPower.length >> 3];
  if (level < FAINTEST_SHARE * quietest) return;
  const isEcho = echoTest(channel, cleanPower);
  const limits = channel.gateRow(0);
  cleanPower.forEach((power, gate) => {
    // Where every hit is covered there is no edge to find, and the link's own level passes for the clean power.
    const isDrowned =
      duty > 0.6 && cleanHits[gate] > 0.75 * channel.block.hits && Math.abs(Math.log(power / (quietest + level))) < 0.5;
    limits[gate] = isDrowned ? 2 : isEcho(gate) ? 0 : Math.min(0.5, 0.7 * (level / power - HARMLESS_SHARE));
  });
  channel.kernels.ruleOutPackets();
}
