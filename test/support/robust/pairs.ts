// The coherence of chosen hits, and the poll for blanks that rests on it.
import { LEAST_POWER, likeness, mean, power, sum, total, ZERO } from './arithmetic.js';

/** `pairs[n]` is of hit n and the one before, and `sums[n % 2]` is over the taken pairs of its interval. */
export function sumPairs(x, isTaken, isStaggered) {
  const pairs = x.map((sample, n) => (n ? likeness(sample, x[n - 1]) : ZERO));
  const taken = pairs.map((pair, n) => (isTaken[n] && isTaken[n - 1] ? pair : ZERO));
  const sums = [0, 1].map((parity) => total(taken.filter((_, n) => !isStaggered || n % 2 === parity)));
  const score = (isStaggered ? 1.5 * sum(sums.map(power)) : power(sums[0])) / (1e-3 + sum(taken.map(power)));
  return { pairs, sums, score };
}

export function pollGates({ series, hits, stepFloor, isStaggered }) {
  const ballots = series.map((x) => {
    const floor = Math.max(1e-6 * mean(x.map(power)), stepFloor, LEAST_POWER);
    const logs = x.map((sample) => Math.log(power(sample) + floor));
    const middle = mean(logs);
    const levels = logs.map((log) => log - middle);
    const isStrong = levels.map((level) => level > -0.7);
    return { levels, isVoter: sumPairs(x, isStrong, isStaggered).score > Math.min(7, hits / 5) };
  });
  const voters = ballots.filter(({ isVoter }) => isVoter);
  const sumsOver = (chosen) => series[0].map((_, n) => sum(chosen.map(({ levels }) => levels[n])));
  return { voters: voters.length, ofVoters: sumsOver(voters), ofAll: sumsOver(ballots) };
}
