// The polynomial that is taken off a still or filtered gate.
import { count, minus, power, sum } from './arithmetic.js';
import { lessRidgeFit } from './polynomial.js';
import { lowLevel, trustBelow } from './start.js';

export function isNearlyStill({ input, allowed, channel }) {
  const pairs = [...input.keys()].filter((n) => allowed[n] && allowed[n - 1]);
  const still = count(pairs, (n) => power(minus(input[n], input[n - 1])) < channel.stillShare * power(input[n]));
  return 2 * still > pairs.length + 1;
}

export function refitTrend(gate) {
  gate.x = lessRidgeFit(gate.x, gate.clean, gate.channel.basis.slice(0, gate.terms));
}

/** Where the leverage is high, near the ends, residuals count for less. */
const gainsOf = ({ x, hits, terms, channel }) =>
  x.map((_, n) => {
    const leverage = sum(channel.basis.slice(0, terms).map((row) => row[n] ** 2));
    return (1 + (4 * Math.max(0, leverage - terms / hits)) / Math.max(0.01, 1 - leverage)) ** -0.5;
  });

function isUnderfitted({ x, bothClean, floor }) {
  const overPairs = (term) => sum(x.slice(1).map((sample, n) => bothClean[n + 1] * term(sample, x[n])));
  return overPairs((a, b) => power(minus(a, b)) + floor) < 0.3 * overPairs((a, b) => power(a) + power(b));
}

function removeTrend(gate, mostTerms) {
  let [levelBefore, mayRaise] = [Number.POSITIVE_INFINITY, true];
  for (let round = 0; round < 6; round++) {
    const level = Math.max(lowLevel(gate), gate.floor);
    const { clean: trustBefore, terms: termsBefore } = gate;
    trustBelow(gate, 8 * level, gate.allowedPowers);
    if (round >= 1 && round <= 3) {
      mayRaise &&= level < 0.4 * levelBefore;
      levelBefore = level;
      if (gate.note('raised terms', mayRaise && gate.terms < mostTerms && isUnderfitted(gate)))
        gate.terms = Math.min(mostTerms, gate.terms + 2 + (gate.hits >> 6));
    }
    const hasMoved = round === 0 || gate.clean.some((trust, n) => Math.abs(trust - trustBefore[n]) > 0.1);
    if (!hasMoved && gate.terms === termsBefore) return;
    refitTrend(gate);
  }
}

/** Also sets the gate's floor. */
export function takeOffTrend(gate) {
  const { filterTerms, stepFloor } = gate.channel;
  const allowedHits = count(gate.allowed, Boolean);
  const level = lowLevel(gate);
  gate.isStill = isNearlyStill(gate);
  gate.terms = Math.max(filterTerms, gate.isStill ? Math.min(4, Math.floor(allowedHits / 6)) : 0);
  gate.setFloor(Math.max(stepFloor, gate.terms > 0 ? 1e-9 * level : 0), level);
  if (gate.note('trend', gate.terms > 0)) removeTrend(gate, filterTerms || Math.min(16, Math.floor(allowedHits / 3)));
}

/** Without a filter, the ends count for less, and each term has taken a hit's worth of the noise. */
export function allowForFit(gate) {
  if (gate.terms === 0 || gate.channel.filterTerms > 0) return;
  gate.amplify(gainsOf(gate));
  gate.leastEcho = lowLevel(gate) / (1 - gate.terms / gate.hits);
}
