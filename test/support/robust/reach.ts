// Which of a gate's hits could belong to an echo, going by their powers alone.
import { between, sum } from './arithmetic.js';

function reachForwards(gate, powers, allowed) {
  let peak = Math.max(gate.P, allowed[0] ? powers[0] : 0);
  return powers.map((p, n) => {
    const ahead = Math.max(...between(powers, n, n + 3));
    const isEarly = Math.sqrt(p) - Math.sqrt(peak) < 0.55 * Math.sqrt(ahead);
    const isReached = allowed[n] && p < (isEarly ? 100 : 5) * peak;
    gate.note('early rise', isReached && p >= 5 * peak);
    if (isReached) peak = Math.max(p, gate.P, 0.85 * peak);
    return isReached;
  });
}

/** The runs of hits between those that are reached and weak. */
function stretchesOf(isWeak) {
  const stretches = [[]];
  for (const [n, endsOne] of isWeak.entries()) {
    if (endsOne) stretches.push([]);
    else stretches.at(-1).push(n);
  }
  return stretches;
}

/** Returns the hits that small steps lead to from both sides, and the strong ones among them. */
export function reach(gate) {
  const { powers, allowed, hits } = gate;
  const backwards = reachForwards(gate, powers.toReversed(), allowed.toReversed()).toReversed();
  const isReached = reachForwards(gate, powers, allowed).map((isSo, n) => isSo && backwards[n]);
  const isStrong = powers.map((p, n) => isReached[n] && p > (2 + Math.log(Math.max(1, powers.length / 32))) * gate.P);
  for (const stretch of stretchesOf(isReached.map((isSo, n) => isSo && !isStrong[n]))) {
    const strong = stretch.filter((n) => isStrong[n]).map((n) => powers[n]);
    const isCut = stretch[0] === 0 || stretch.at(-1) === hits - 1;
    if (strong.length >= 5 && sum(strong) > (isCut ? 2 : 3.7) * Math.max(...strong)) continue;
    gate.note('short stretch', strong.length >= 5);
    for (const n of stretch) isReached[n] = isStrong[n] = false;
  }
  return { powers, isReached, isStrong };
}

export const peakAmong = ({ powers, isReached }, first, last) =>
  Math.max(0, ...between(powers, first, last).filter((_, k) => isReached[Math.max(0, first) + k]));

export function dropProminentHits(gate, reached) {
  for (let n = 3; n < gate.hits - 3; n++) {
    const limit = 6 * Math.max(peakAmong(reached, n - 4, n - 3), peakAmong(reached, n + 3, n + 4));
    if (gate.note('prominent hit', reached.isStrong[n] && reached.powers[n] > limit))
      reached.isReached.fill(false, n - 1, n + 2);
  }
}
