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

export function judgePackets({ series, allowed }, blocks, cleanPowers, gains, begins, ends) {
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
