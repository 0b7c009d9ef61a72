// The steps of the search for packets. `chances[gate][hit]` is a sample's chance of lying outside one.
import { power, sum } from './arithmetic.js';
import { sumPairs } from './pairs.js';
import { oddsFromOthers } from './range-chain.js';
import { blockOf } from './survey.js';

/** For each gate: the count of samples outside packets and their summed power, and the same for those inside. */
export const sumAboutPackets = ({ series, allowed }, chances) =>
  series.map((x, gate) => {
    const outside = chances[gate].map((chance, n) => (allowed[gate][n] && chance > 0.3 ? chance : 0));
    const inside = outside.map((chance, n) => (allowed[gate][n] ? 1 - chance : 0));
    return [outside, inside].flatMap((shares) => [sum(shares), sum(shares.map((share, n) => share * power(x[n])))]);
  });

/** The first chances: 1 for the samples in a block's weakest cells, unless they are far above them. */
export function startFromWeakestCells({ series }, blocks) {
  const weakest = blocks.map(({ cells }) => Math.min(...cells));
  return series.map((x, gate) => {
    const k = Math.min(blocks.length - 1, gate >> 4);
    const { cells, oversampling } = blocks[k];
    const ceiling = 30 * oversampling * Math.exp(Math.max(...weakest.slice(Math.max(0, k - 1), k + 2)));
    return x.map((sample, n) =>
      Number(cells[n] <= weakest[k] + 0.8 * Math.sqrt(oversampling) && power(sample) < ceiling),
    );
  });
}

export function packetGates(chances, usual) {
  const probed = chances.filter((_, gate) => gate % 4 === 0);
  const overLater = (term) =>
    sum(probed.slice(1).flatMap((row, k) => row.map((chance, n) => term(chance, probed[k][n]))));
  return (8 * (usual + overLater((chance) => 1 - chance))) / (8 + overLater((chance, last) => Math.abs(chance - last)));
}

function fitCleanPowers(sums, floor, earlier) {
  const gates = sums.map(([outside, outsidePower, inside, insidePower], gate) => {
    const weight = earlier ? (1 + earlier.level / earlier.cleanPowers[gate]) ** -2 : 0;
    const [count, total] = [
      outside + weight * inside,
      outsidePower + weight * (insidePower - inside * (earlier?.level ?? 0)),
    ];
    return { own: Math.max(floor, total / count), votes: count >= 0.5 && total > 0 ? count : 0 };
  });
  return gates.map(({ own, votes }, gate) => {
    const voters = gates.slice(Math.max(0, gate - 12), gate + 13).filter((other) => other.votes);
    if (voters.length === 0) return earlier?.cleanPowers[gate] ?? floor;
    const logs = sum(voters.map((other) => other.votes * Math.log(other.own) + 0.55));
    const pooled = Math.exp(logs / sum(voters.map((other) => other.votes)));
    const scatter = 1 + 2 / Math.sqrt(votes);
    return votes ? Math.max(own / scatter, Math.min(own * scatter ** 2, pooled)) : pooled;
  });
}

/** From what `sumAboutPackets` gives. */
export function fitLink(sums, floor, earlier) {
  const cleanPowers = fitCleanPowers(sums, floor, earlier);
  const weights = cleanPowers.map((P) => (P + (earlier?.level ?? 0)) ** -2);
  const excess = sum(
    sums.map(([, , inside, insidePower], gate) => weights[gate] * (insidePower - inside * cleanPowers[gate])),
  );
  const level = Math.max(0, excess / sum(sums.map(([, , inside], gate) => weights[gate] * inside)));
  const [clean, spoiled] = [0, 2].map((row) => sum(sums.map((ofGate) => ofGate[row])));
  return { cleanPowers, level, duty: Math.min(0.95, Math.max(0.05, spoiled / (spoiled + clean))) };
}

export function judgePackets({ series, allowed }, blocks, { cleanPowers, level }, begins, ends) {
  const gains = cleanPowers.map((P) => Math.min(6, 1 + level / P));
  const evidence = series.map((x, gate) =>
    x.map((sample, n) => {
      const nepers = ((1 - 1 / gains[gate]) * power(sample)) / cleanPowers[gate] - Math.log(gains[gate]);
      return allowed[gate][n] ? Math.exp(Math.min(3, nepers) / blockOf(blocks, gate).oversampling) : 1;
    }),
  );
  return oddsFromOthers(evidence, begins, ends).map((row, gate) =>
    row.map((odds, n) => 1 / (1 + odds * evidence[gate][n])),
  );
}

export const testPacketPairs = ({ series, allowed, isStaggered }, chances) =>
  series.map((x, gate) => {
    const isInside = chances[gate].map((chance, n) => chance < 0.5 && allowed[gate][n]);
    return sumPairs(x, isInside, isStaggered).score;
  });

/** Returns the flags. */
export const ruleOutPackets = ({ allowed }, chances, limits) =>
  chances.map((row, gate) => row.map((chance, n) => Number(!allowed[gate][n] || chance < limits[gate])));
