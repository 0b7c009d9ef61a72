// The chain along the hits, over the states 0, clean, and 1, spoiled; and the evidence that a gate gives its neighbours.
import { mean, minus, plus, power, product, scaled, sum, timesConjugate, ZERO } from './arithmetic.js';

const cleanDensity = (u) => (1 + Math.min(60, u) / 16) ** -16;

function spoiledDensity(u) {
  const r = Math.min(60, u) / 0.9;
  return ((5 / 0.9) * ((r / (1 + r)) ** 4 + 1e-3)) / (1 + r) ** 2;
}

function normalised(values) {
  const whole = sum(values);
  return values.map((value) => value / whole);
}

/** For each hit, the chance of each transition into it, times the density of what was seen. */
function stepsOf({ x, P, rho, innovation, onset, persistence, allowed }, outside) {
  return x.map((sample, n) => {
    const [alone, spoiled] = [cleanDensity(power(sample) / P), spoiledDensity(power(sample) / P)];
    const spread = 1.1 * innovation[n % 2];
    const predicted = n
      ? (cleanDensity(power(minus(sample, product(rho[n % 2], x[n - 1]))) / spread) * P) / spread
      : alone;
    const stays = (1 - onset) * outside[n];
    const turns = (1 - (n === 0 || allowed[n - 1] ? persistence : onset)) * outside[n];
    return [
      [stays * predicted, (1 - stays) * spoiled],
      [turns * alone, (1 - turns) * spoiled],
    ];
  });
}

/** One round: forward, backward, and a new P. */
export function judge(gate) {
  const { hits, powers, P, allowed } = gate;
  const outside = gate.outside.map((chance, n) => (allowed[n] ? chance : 0));
  const steps = stepsOf(gate, outside);
  const before = [normalised([1 - gate.persistence, gate.onset])];
  for (const [n, step] of steps.entries())
    before.push(normalised([0, 1].map((to) => before[n][0] * step[0][to] + before[n][1] * step[1][to])));
  const joint = steps.map(() => []);
  for (let n = hits - 1, after = [1, 1]; n >= 0; n--) {
    const onward = steps[n].map((row) => row.map((value, to) => value * after[to]));
    joint[n] = normalised([0, 1, 2, 3].map((state) => before[n][state >> 1] * onward[state >> 1][state & 1]));
    after = normalised(onward.map(sum));
  }
  const cut = (chance) => (chance > 1e-4 ? chance : 0);
  gate.setClean(
    joint.map((chances) => cut(chances[0] + chances[2])),
    joint.map(([both]) => cut(both)),
  );
  const clean = sum(gate.clean);
  gate.counts = {
    clean,
    begun: sum(joint.map((chances, n) => outside[n] * chances[1])),
    continued: sum(joint.map((chances, n) => (n === 0 || allowed[n - 1] ? outside[n] * chances[3] : 0))),
  };
  const cleanPower = sum(powers.map((p, n) => p * gate.clean[n]));
  gate.setEchoPower((cleanPower + 0.4 * (clean < 1 ? P : Math.min(P, (4 * cleanPower) / clean))) / (clean + 0.4));
}

/** Returns whether any verdict is in doubt. */
export function weighEvidence(gate) {
  const { x, clean, rho, P } = gate;
  const innovation = mean(gate.innovation);
  const errors = x.map((sample, n) => {
    const [before, after] = [clean[n - 1] ?? 0, clean[n + 1] ?? 0];
    const k = 1 + (1 - innovation / P) * (before + after - 1);
    const predictions = plus(
      scaled(before, product(x[n - 1] ?? ZERO, rho[n % 2])),
      scaled(after, timesConjugate(x[n + 1] ?? ZERO, rho[(n + 1) % 2])),
    );
    return power(minus(scaled(k, sample), predictions)) / k / innovation;
  });
  gate.evidence = errors.map((error, n) => {
    const ratio = Math.min(6, (1 + 0.1875 * Math.max(error, (0.85 * power(x[n])) / P)) ** 4 / 4);
    return gate.allowed[n] && gate.holdsSamples ? ratio : 1;
  });
  return errors.some((error, n) => (clean[n] > 0 ? error > 8 + Math.log(Math.max(1, x.length / 32)) : error < 16));
}
