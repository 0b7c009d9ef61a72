// From chances to flags, weights and replacements.
import { count, minus, plus, power, product, scaled, sum, timesConjugate, ZERO } from './arithmetic.js';
import { refitTrend } from './trend.js';

function weightsOf(gate, flags) {
  const { clean, allowed, hits } = gate;
  const isCrowded = count(clean, (chance, n) => chance < 0.01 && allowed[n]) >= Math.max(2, hits / 12);
  const whiteness = isCrowded ? 0 : gate.whiteness;
  const lowest = Math.min(...clean);
  gate.note('white but crowded', isCrowded && gate.whiteness > 0);
  if (lowest > 0.7 - 0.55 * whiteness) {
    gate.note('white and untouched', lowest <= 0.7);
    return clean.map(() => 1);
  }
  gate.note('white allowance', whiteness > 0);
  return clean.map((chance, n) => (flags[n] ? 0 : Math.min(1, chance * (1 + 0.6 * whiteness))));
}

function fill(gate, flags) {
  gate.amplify(gate.gains.map((gain) => 1 / gain));
  refitTrend(gate);
  const { input, x, rho } = gate;
  const predict = (n, direction) => {
    if (!x[n]) return { value: ZERO, share: 0 };
    if (!flags[n]) return { value: x[n], share: 1 };
    const { value, share } = predict(n + direction, direction);
    const step = rho[(direction < 0 ? n : n + 1) % 2];
    return { value: (direction < 0 ? product : timesConjugate)(value, step), share: share * power(step) };
  };
  return input.map((sample, n) => {
    if (!flags[n]) return sample;
    const [f, b] = [predict(n, -1), predict(n, 1)];
    const estimate = plus(scaled(1 - b.share, f.value), scaled(1 - f.share, b.value));
    return plus(minus(sample, x[n]), scaled(1 / (1 - f.share * b.share), estimate));
  });
}

function limitFills(gate, y, flags) {
  const sizes = y.map((sample) => Math.hypot(...sample));
  const kept = [...y.keys()].filter((n) => !flags[n]);
  const overshoot = 0.1 * Math.max(0, ...kept.map((n) => sizes[n]));
  return y.map((sample, n) => {
    const [before, after] = [kept.findLast((m) => m <= n), kept.find((m) => m >= n)];
    const limit = Math.max(sizes[before] ?? 0, sizes[after] ?? 0) + overshoot;
    return gate.note('limited fill', sizes[n] > limit) ? scaled(limit / sizes[n], sample) : sample;
  });
}

export function verdictOf(gate, isReshaped) {
  const flags = gate.clean.map((chance) => Number(chance < 0.1));
  const weights = weightsOf(gate, flags);
  const filled = flags.includes(1) ? fill(gate, flags) : gate.input;
  const y = isReshaped ? limitFills(gate, filled, flags) : filled;
  return { flags, weights, y, echoPower: gate.P, branches: gate.branches };
}

/** Whether the weights leave too little of a gate. `coherence` is |R1/R0|². */
export function isThin(weights, coherence, isStaggered) {
  const products = weights.slice(1).map((weight, n) => weight * weights[n]);
  const ofIntervals = [0, 1].map((parity) => sum(products.filter((_, n) => n % 2 === parity)));
  const pairs = isStaggered ? Math.min(...ofIntervals) : sum(ofIntervals);
  const isAmple = pairs >= Math.min(8, products.length / (isStaggered ? 8 : 4));
  return !isAmple && !(pairs >= 1.5 && pairs * coherence > 3 * (1 - coherence));
}
