// The scalar form of the robust kernel, in double precision. A gate is a list of [I, Q].
import { timesConjugate } from './oracles.js';
import { times } from './signals.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const power = ([i, q]) => i * i + q * q;
const product = (a, [c, d]) => timesConjugate(a, [c, -d]);
/** A sum of complex values, each with a real factor. */
const mix = (...terms) => [0, 1].map((part) => sum(terms.map(([factor, value]) => factor * value[part])));
const ZERO = [0, 0];

const geometricMean = (powers) => Math.exp(sum(powers.map(Math.log)) / powers.length);

function lowLevel(powers) {
  const knee = 2 * geometricMean(powers);
  return sum(powers.map((p) => p / (p + knee))) / sum(powers.map((p) => 1 / (p + knee)));
}

const trustBelow = (knee, powers) => powers.map((p) => 1 / (1 + (p / knee) ** 2));

/** Weighted least squares, by taking out one weighted-orthogonal polynomial after another. */
export function lessPolynomial(x, weights, terms) {
  const dot = (a, b) => sum(a.map((value, n) => weights[n] * value * b[n]));
  const rows = [];
  let rest = x;
  for (let order = 0; order < terms; order++) {
    let row = x.map((_, n) => ((2 * n) / x.length - 1) ** order);
    for (const earlier of rows) {
      const overlap = dot(row, earlier) / dot(earlier, earlier);
      row = row.map((value, n) => value - overlap * earlier[n]);
    }
    rows.push(row);
    const fit = [0, 1].map(
      (part) =>
        dot(
          rest.map((sample) => sample[part]),
          row,
        ) / dot(row, row),
    );
    rest = rest.map((sample, n) => mix([1, sample], [-row[n], fit]));
  }
  return rest;
}

class Gate {
  onset = 0.07;
  persistence = 0.2;
  terms = 0;

  constructor(
    readonly input,
    readonly isStaggered,
  ) {
    this.x = input;
    this.outside = input.map(() => 1);
  }

  get powers() {
    return this.x.map(power);
  }

  get isNearlyStill() {
    const { input } = this;
    return (
      input.filter((x, n) => n > 0 && power(mix([1, x], [-1, input[n - 1]])) < 0.03 * power(x)).length >
      input.length >> 1
    );
  }

  setClean(clean, bothClean = clean.map((chance, n) => chance * (clean[n - 1] ?? 0))) {
    Object.assign(this, { clean, bothClean });
  }

  refit() {
    const { x, powers, bothClean } = this;
    this.rho = [0, 1].map((parity) => {
      const pairs = times(x.length, (n) => n).filter((n) => n > 0 && (!this.isStaggered || n % 2 === parity));
      const total = 2 * this.P + sum(pairs.map((n) => bothClean[n] * (powers[n] + powers[n - 1])));
      return mix(...pairs.map((n) => [(2 * bothClean[n]) / total, timesConjugate(x[n], x[n - 1])]));
    });
    this.innovation = this.rho.map((rho) => this.P * Math.max(0.01, 1 - power(rho)));
  }

  startPlainly() {
    const limit = 18 * geometricMean(this.powers);
    this.setClean(this.powers.map((p) => Number(p <= limit)));
    this.counts = { clean: sum(this.clean), begun: this.x.length - sum(this.clean), continued: 0 };
    this.P = sum(this.powers.filter((p) => p <= limit)) / this.counts.clean;
    this.refit();
  }

  levelUnderFlood(level) {
    const { x, powers } = this;
    const deep = powers.filter((p) => p < level / 200);
    const total = sum(powers);
    const isIncoherent =
      power(mix(...x.slice(1).map((sample, n) => [1, timesConjugate(sample, x[n])]))) < 0.2 * total ** 2;
    const isOneSize = sum(powers.map((p) => p * p)) * (x.length - deep.length) < 1.1 * total ** 2;
    const isFlood =
      deep.length >= Math.max(2, x.length >> 4) &&
      total < 8 * level * x.length &&
      isIncoherent &&
      (isOneSize || deep.length >= Math.max(6, x.length >> 3));
    return isFlood ? sum(deep) / deep.length : level;
  }

  get hasDeepHits() {
    const depth = 2e-3 * geometricMean(this.powers);
    return this.powers.filter((p) => p < depth).length >= Math.max(2, this.x.length >> 4);
  }

  startDoubtfully(terms) {
    this.terms = terms;
    for (let round = 0; round < 5; round++)
      this.x = lessPolynomial(this.x, trustBelow(8 * lowLevel(this.powers), this.powers), terms);
    this.P = this.levelUnderFlood(lowLevel(this.powers)) * 0.41 * (1 + 8 / this.x.length);
    this.setClean(trustBelow(3 * this.P, this.powers));
    this.refit();
  }

  /** Forward and backward over the states 0, clean, and 1, spoiled. */
  judge() {
    const { x, powers, P, outside } = this;
    const cleanDensity = (u) => (1 + Math.min(60, u) / 16) ** -16;
    const steps = x.map((sample, n) => {
      const r = Math.min(60, powers[n] / P) / 0.9;
      const spoiled = ((5 / 0.9) * ((r / (1 + r)) ** 4 + 1e-3)) / (1 + r) ** 2;
      const alone = cleanDensity(powers[n] / P);
      const innovation = 1.1 * this.innovation[n % 2];
      const predicted = n
        ? (cleanDensity(power(mix([1, sample], [-1, product(this.rho[n % 2], x[n - 1])])) / innovation) * P) /
          innovation
        : alone;
      const [stays, turns] = [(1 - this.onset) * outside[n], (1 - this.persistence) * outside[n]];
      return [
        [stays * predicted, (1 - stays) * spoiled],
        [turns * alone, (1 - turns) * spoiled],
      ];
    });
    const scaled = (pair) => pair.map((value) => value / sum(pair));
    const before = [scaled([1 - this.persistence, this.onset])];
    for (const [n, step] of steps.entries())
      before.push(scaled([0, 1].map((to) => before[n][0] * step[0][to] + before[n][1] * step[1][to])));
    const joint = [];
    for (let n = x.length - 1, after = [1, 1]; n >= 0; n--) {
      const onward = steps[n].map((row) => row.map((value, to) => value * after[to]));
      joint[n] = scaled(onward.flatMap((row, from) => row.map((value) => value * before[n][from])));
      after = scaled(onward.map(sum));
    }
    const cut = (chance) => (chance > 1e-4 ? chance : 0);
    this.setClean(
      joint.map((chances) => cut(chances[0] + chances[2])),
      joint.map(([both]) => cut(both)),
    );
    const [begun, continued] = [1, 3].map((state) => sum(joint.map((chances, n) => outside[n] * chances[state])));
    const clean = sum(this.clean);
    const cleanPower = sum(powers.map((p, n) => p * this.clean[n]));
    this.counts = { clean, begun, continued };
    this.P = (cleanPower + 0.4 * (clean < 1 ? P : Math.min(P, (4 * cleanPower) / clean))) / (clean + 0.4);
  }

  setTransitions(onset, persistence) {
    const { clean, begun, continued } = this.counts;
    this.onset = (begun + 25 * onset) / (clean + 25);
    this.persistence = (continued + 8 * persistence) / (begun + continued + 8);
  }

  /** Returns whether any verdict is in doubt. */
  weighEvidence() {
    const { x, clean, rho } = this;
    const innovation = sum(this.innovation) / 2;
    const errors = x.map((sample, n) => {
      const [before, after] = [clean[n - 1] ?? 0, clean[n + 1] ?? 0];
      const k = 1 + (1 - innovation / this.P) * (before + after - 1);
      const predictions = [
        [-before, product(x[n - 1] ?? ZERO, rho[n % 2])],
        [-after, timesConjugate(x[n + 1] ?? ZERO, rho[(n + 1) % 2])],
      ];
      return power(mix([k, sample], ...predictions)) / k / innovation;
    });
    this.evidence = errors.map((error, n) =>
      Math.min(6, (1 + 0.1875 * Math.max(error, (0.85 * power(x[n])) / this.P)) ** 4 / 4),
    );
    return errors.some((error, n) => (clean[n] > 0 ? error > 8 : error < 16));
  }

  verdict() {
    const { input, clean, rho } = this;
    const flags = clean.map((chance) => Number(chance < 0.1));
    const allowance = 1 + 0.6 * Math.max(0, 1 - power(rho[0]) / 0.11);
    const weights =
      Math.min(...clean) > 0.7
        ? clean.map(() => 1)
        : clean.map((chance, n) => (flags[n] ? 0 : Math.min(1, chance * allowance)));
    const x = lessPolynomial(this.x, clean, this.terms);
    const predict = (n, direction) => {
      if (!x[n]) return { value: ZERO, share: 0 };
      if (!flags[n]) return { value: x[n], share: 1 };
      const { value, share } = predict(n + direction, direction);
      const step = rho[(direction < 0 ? n : n + 1) % 2];
      return { value: (direction < 0 ? product : timesConjugate)(value, step), share: share * power(step) };
    };
    const y = input.map((sample, n) => {
      if (!flags[n]) return sample;
      const [f, b] = [predict(n, -1), predict(n, 1)];
      const norm = 1 - f.share * b.share;
      return mix([1, sample], [-1, x[n]], [(1 - b.share) / norm, f.value], [(1 - f.share) / norm, b.value]);
    });
    return { flags, weights, y, echoPower: this.P };
  }
}

function followStreaks(gates) {
  for (let n = 0; n < gates[0].x.length; n++) {
    const oddsAlong = (line) => {
      const odds = [0.05];
      for (const [k, { evidence }] of line.entries())
        odds.push((0.002 + 0.96 * odds[k] * evidence[n]) / (0.998 + 0.04 * odds[k] * evidence[n]));
      return odds;
    };
    const [outward, inward] = [oddsAlong(gates), oddsAlong(gates.toReversed())];
    for (const [k, gate] of gates.entries())
      gate.outside[n] = Math.max(0.03, 1 / (1 + 10 * outward[k] * inward[gates.length - 1 - k]));
  }
}

/** The kernel decides for four gates at a time whether more work is needed, and so does this. */
export function robust(series, filterTerms = 0, isStaggered = false) {
  const gates = series.map((x) => new Gate(x, isStaggered));
  const groups = times(Math.ceil(gates.length / 4), (k) => gates.slice(4 * k, 4 * k + 4));
  const stillTerms = Math.min(4, Math.floor(series[0].length / 6));
  let running = series[0].map(() => 1);
  const screen = (group) => {
    for (const gate of group) gate.startPlainly();
    running = running.map(
      (level, n) => (5 / 6) * level + sum(group.map(({ x, clean, P }) => (clean[n] * power(x[n])) / P)) / 24,
    );
    if (Math.max(...running) > 1.55 || group.some((gate) => gate.hasDeepHits)) return false;
    if (group.some((gate) => gate.rho[0][0] > 0.85) && group.some((gate) => gate.isNearlyStill)) return false;
    return !group.map((gate) => gate.weighEvidence()).includes(true);
  };
  const probes = groups.filter((_, k) => k % 4 === 0);
  const isScreening =
    gates.length >= 128 &&
    filterTerms === 0 &&
    probes.filter((group) => !screen(group)).length <= 0.4 * Math.min(1, series[0].length / 32) * probes.length;
  running = running.map(() => 1);
  const screened = groups.map((group) => isScreening && screen(group));
  for (const gate of groups.filter((_, k) => !screened[k]).flat()) {
    gate.startDoubtfully(Math.max(filterTerms, gate.isNearlyStill ? stillTerms : 0));
    gate.judge();
    gate.refit();
    gate.weighEvidence();
  }

  let rates = [0.07, 0.2];
  if (gates.length > 1) {
    const [clean, begun, continued] = ['clean', 'begun', 'continued'].map((name) =>
      sum(gates.map(({ counts }) => counts[name])),
    );
    rates = [Math.max(0.002, (begun + 200 * 0.07) / (clean + 200)), (continued + 16 * 0.2) / (begun + continued + 16)];
    followStreaks(gates);
  }

  for (const [k, group] of groups.entries()) {
    if (screened[k] && !group.some((gate) => gate.clean.some((chance, n) => chance && gate.outside[n] < 0.5))) continue;
    for (const isLast of [false, true]) {
      for (const gate of group) {
        if (isLast) gate.refit();
        gate.setTransitions(...rates);
        gate.judge();
      }
      if (group.every((gate) => Math.min(...gate.clean) > 0.7)) break;
    }
  }
  return { gates: gates.map((gate) => gate.verdict()), screenedShare: sum(screened.map(Number)) / groups.length };
}
