// What is believed about one gate.
import { LEAST_POWER, power, scaled, sum, timesConjugate, total } from './arithmetic.js';

export class Gate {
  terms = 0;
  leastEcho = 0;
  /** The names of the branches that made a difference to this gate, for tests to ask about. */
  branches = new Set();

  constructor(
    readonly input,
    readonly allowed,
    readonly block,
    readonly channel,
  ) {
    /** The samples that are judged: the input, less any trend, times the gains. */
    this.x = input;
    this.gains = input.map(() => 1);
    /** Each hit's chance of lying outside a streak. */
    this.outside = input.map(() => 1);
    this.hits = input.length;
  }

  /** Returns `isTaken`. */
  note(branch, isTaken = true) {
    if (isTaken) this.branches.add(branch);
    return isTaken;
  }

  get powers() {
    return this.x.map(power);
  }

  get allowedPowers() {
    return this.x.map((sample, n) => (this.allowed[n] ? power(sample) : 0));
  }

  get holdsSamples() {
    return this.P > 2 * LEAST_POWER;
  }

  get whiteness() {
    return Math.max(0, 1 - power(this.rho[0]) / 0.11);
  }

  /** Whether three hits in a row are in doubt. The dwell's ends count as one. */
  get hasDoubtedRun() {
    const doubts = [true, ...this.clean.map((chance, n) => chance < 0.7 && this.allowed[n]), true];
    return doubts.some((isDoubted, n) => isDoubted && doubts[n + 1] && doubts[n + 2]);
  }

  amplify(gains) {
    this.x = this.x.map((sample, n) => scaled(gains[n], sample));
    this.gains = this.gains.map((gain, n) => gain * gains[n]);
  }

  setFloor(floor, level) {
    this.floor = Math.max(level > 2 * LEAST_POWER ? floor : 0, LEAST_POWER);
  }

  setEchoPower(P) {
    this.P = Math.max(P, this.floor, this.leastEcho);
    this.note('step floor', this.P === this.channel.stepFloor);
  }

  setClean(clean, bothClean = clean.map((chance, n) => chance * (clean[n - 1] ?? 0))) {
    Object.assign(this, { clean, bothClean });
  }

  /** Fits ρ for even and for odd hits. */
  refit() {
    const { x, powers, bothClean, P } = this;
    this.rho = [0, 1].map((parity) => {
      const pairs = [...x.keys()].filter((n) => n > 0 && (!this.channel.isStaggered || n % 2 === parity));
      const divisor = P + sum(pairs.map((n) => (bothClean[n] * (powers[n] + powers[n - 1])) / 2));
      const rho = total(pairs.map((n) => scaled(bothClean[n] / divisor, timesConjugate(x[n], x[n - 1]))));
      const mostCoherence = 1 - this.floor / P;
      return power(rho) > mostCoherence ? scaled(Math.sqrt(mostCoherence / power(rho)), rho) : rho;
    });
    this.innovation = this.rho.map((rho) => P * Math.max(0.01, 1 - power(rho)));
  }

  setTransitions(onset, persistence) {
    const { clean, begun, continued } = this.counts;
    this.onset = (begun + 25 * onset) / (clean + 25);
    this.persistence = (continued + 8 * persistence) / (begun + continued + 8);
  }
}
