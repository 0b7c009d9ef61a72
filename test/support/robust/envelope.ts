// Echoes whose power changes across the dwell are flattened before they are judged.
import { clamp, power, sum, timesConjugate } from './arithmetic.js';
import { sumPairs } from './pairs.js';
import { dropProminentHits, peakAmong, reach } from './reach.js';
import { lowLevel } from './start.js';

export function flattenProfile(gate) {
  gate.note('profile');
  gate.leastEcho = lowLevel(gate);
  gate.amplify(gate.block.profile.map((nepers) => Math.exp(-Math.max(0, nepers) / 2)));
}

/** Returns whether the clean hits' ln power has a slope. */
export function flattenSlope(gate) {
  const { powers, P } = gate;
  const weights = powers.map((p, n) => (p > 0 ? gate.clean[n] : 0));
  const logs = powers.map((p) => Math.log(Math.max(1e-4, p / P)));
  const weighted = (term) => sum(weights.map((weight, n) => weight * term(n)));
  const [meanTime, meanLog] = [(n) => n, (n) => logs[n]].map((term) => weighted(term) / (sum(weights) + 1e-6));
  const spread = weighted((n) => (n - meanTime) ** 2) + 1e-6;
  const slope = weighted((n) => (n - meanTime) * logs[n]) / spread;
  if (!gate.note('slope', slope ** 2 * spread > 3.2 ** 2 * 1.645)) return false;
  const most = 1.5 + Math.max(0, ...logs.map((log, n) => weights[n] * log));
  gate.amplify(logs.map((_, n) => Math.exp(-clamp(meanLog + 0.577 + slope * (n - meanTime), 0, most) / 2)));
  gate.leastEcho = P;
  return true;
}

function oddsOfJump(reached, n, c) {
  const [p, last] = [reached.powers[n], reached.powers[n - 1]];
  const jump = ((1 - c) * (p + last)) / (0.33 * peakAmong(reached, n - 4, n + 3));
  return Math.max(p, last) > 3 * Math.min(p, last) ? 1 / (1 + jump ** 4) : 1;
}

/** The best odds of an echo against interference, over the stretches of strong hits. */
function oddsOfEcho({ x, hits, P, channel }, reached) {
  const { powers, isReached, isStrong } = reached;
  const { pairs, sums } = sumPairs(x, isStrong, channel.isStaggered);
  let [odds, best] = [1, 1];
  for (let n = 1; n < hits; n++) {
    if (!isReached[n] || !isReached[n - 1]) continue;
    if (!isStrong[n] && !isStrong[n - 1]) {
      [odds, best] = [1, Math.max(best, odds)];
      continue;
    }
    const c = timesConjugate(pairs[n], sums[n % 2])[0] / Math.sqrt(power(sums[n % 2]) + 1e-12);
    const rho = isStrong[n] && isStrong[n - 1] ? 0.87 * (1 - P / Math.min(powers[n], powers[n - 1])) : 0;
    odds = clamp((odds * oddsOfJump(reached, n, c) * (1 - rho ** 2)) / (1 - rho * c) ** 2, 1e-20, 1e20);
  }
  return Math.max(best, odds);
}

/** Returns whether the gate holds a swelling echo. */
export function flattenSwell(gate) {
  const reached = reach(gate);
  const odds = oddsOfEcho(gate, reached);
  if (!gate.note('swell', odds > (gate.block.change > 0 ? 4 : 40))) return false;
  gate.note('swell on the word of the block', odds <= 40);
  dropProminentHits(gate, reached);
  const { powers, isReached } = reached;
  const envelope = powers.map((_, n) => {
    const near = [-2, -1, 0, 1, 2].filter((k) => isReached[n + k]);
    return sum(near.map((k) => (3 - Math.abs(k)) * powers[n + k])) / (sum(near.map((k) => 3 - Math.abs(k))) + 1e-6);
  });
  gate.amplify(envelope.map((p) => Math.sqrt(gate.P / Math.max(p, gate.P))));
  gate.floor = gate.P;
  return true;
}
