// The scalar form of each kernel, in double precision, for one gate: a list of [I, Q].

export const abs = ([i, q]) => Math.hypot(i, q);
export const arg = ([i, q]) => Math.atan2(q, i);
export const timesConjugate = ([a, b], [c, d]) => [a * c + b * d, b * c - a * d];
const wrap = (angle) => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
const amplitudeRatio = (db = 10) => 10 ** (db / 20);

export function conventional(x, { thr1Db, thr2Db }) {
  const y = [...x];
  const flags = x.map(() => 0);
  const exceeds = (n, db) =>
    Math.max(abs(x[n]), abs(y[n - 1])) > amplitudeRatio(db) * Math.min(abs(x[n]), abs(y[n - 1]));
  for (let n = 2; n < x.length; n++) {
    if (exceeds(n - 1, thr1Db) || !exceeds(n, thr2Db)) continue;
    flags[n] = 1;
    y[n] = y[n - 1];
  }
  return { y, flags };
}

export function hattori(x, { thr1Db, thr2Db, thr3Db, thr4Db, alpha, beta = 0 }) {
  const y = [...x];
  const flags = x.map(() => 0);
  let amplitude = abs(y[0]);
  let psi = wrap(arg(y[1]) - arg(y[0]));
  for (let n = 2; n < x.length; n++) {
    const above = (other, db) => abs(x[n]) > amplitudeRatio(db) * abs(other);
    const a = alpha ?? 1 - 1 / n;
    amplitude = a * amplitude + (1 - a) * abs(y[n - 1]);
    if (
      (above(x[n - 1], thr2Db) && above(x[n - 2], thr1Db)) ||
      (flags[n - 1] && above(y[n - 1], thr4Db) && above(y[n - 2], thr3Db))
    ) {
      const theta = arg(y[n - 1]) + psi;
      flags[n] = 1;
      y[n] = [amplitude * Math.cos(theta), amplitude * Math.sin(theta)];
    }
    psi = beta * psi + (1 - beta) * (psi + wrap(arg(y[n]) - arg(y[n - 1]) - psi));
  }
  return { y, flags };
}

export function vaisala(x, algorithm, { c1Db, c2Db }) {
  const db = x.map((sample) => 20 * Math.log10(abs(sample)));
  const flags = x.map((_, n) => {
    if (n < 2 || !(Math.abs(db[n - 1] - db[n - 2]) < c1Db)) return 0;
    const meanDb = 10 * Math.log10((abs(x[n - 1]) ** 2 + abs(x[n - 2]) ** 2) / 2);
    return Number([Math.abs(db[n] - db[n - 1]), db[n] - db[n - 1], db[n] - meanDb][algorithm - 1] > c2Db);
  });
  return { y: x.map((sample, n) => (flags[n] ? x[n - 1] : sample)), flags };
}

export function lag(x, k, weights = x.map(() => 1)) {
  const sum = [0, 0];
  let total = 0;
  for (let n = 0; n + k < x.length; n++) {
    const weight = k === 0 ? weights[n] : weights[n] * weights[n + k];
    const [real, imaginary] = timesConjugate(x[n + k], x[n]);
    sum[0] += weight * real;
    sum[1] += weight * imaginary;
    total += weight;
  }
  return sum.map((value) => value / total);
}

/** Rk, scaled by R0 over the power of its own pairs where any weight is under 1. */
export function samePairLag(x, k, weights) {
  if (weights.every((weight) => weight === 1)) return lag(x, k);
  const pairs = x.slice(k).map((late, n) => [weights[n] * weights[n + k], (abs(x[n]) ** 2 + abs(late) ** 2) / 2]);
  const [total, sum] = pairs.reduce(([a, b], [weight, power]) => [a + weight, b + weight * power], [0, 0]);
  return lag(x, k, weights).map((part) => (part * lag(x, 0, weights)[0] * total) / sum);
}

/** In units of the Nyquist velocity, from S and the sizes of R1 to R3. S is NaN where there is no SNR. */
export function hybridWidth([r0, r1, r2, r3], wideAbove, narrowBelow) {
  const root = (value) => Math.sqrt(Math.max(0, value)) / Math.PI;
  const w01 = root(2 * Math.log(r0 / r1));
  const w12 = root((2 / 3) * Math.log(r1 / r2));
  const w13 = root(Math.log(r1 / r3) / 4);
  const w012 = root((5 * Math.log(r0) + 2 * Math.log(r1) - 7 * Math.log(r2)) / 13);
  if (Number.isNaN(r0)) return w12 <= wideAbove && w13 < narrowBelow ? w13 : w12;
  if ((w01 + w012) / 2 > wideAbove) return w01;
  return w13 < narrowBelow ? w13 : w12 || w012;
}

export function moments(x, nyquist, noise, weights?, lagOf = lag) {
  const [r0, r1, r2] = [lag(x, 0, weights)[0], lagOf(x, 1, weights), lagOf(x, 2, weights)];
  const signal = r0 - noise;
  const hasSnr = signal >= 0.01 * noise;
  const spread = hasSnr ? 2 * Math.log(signal / abs(r1)) : (2 / 3) * Math.log(abs(r1) / abs(r2));
  return {
    powerDb: 10 * Math.log10(r0),
    snrDb: hasSnr ? 10 * Math.log10(signal / noise) : Number.NaN,
    velocityMps: (-nyquist / Math.PI) * arg(r1),
    widthMps: Math.max(0.01, Math.min(nyquist, (nyquist / Math.PI) * Math.sqrt(Math.max(0, spread)))),
    sqi: Math.min(1, abs(r1) / r0),
  };
}

/** The phase of R1 before a filter, given as its matrix, from the lags of the filtered series `y`. */
export function unfilteredPhase(y, filter) {
  const hits = y.length;
  const measured = [0, 1, 2].map((k) => lag(y, k));
  // How much of the input's R(m) the filter leaves in the output's Rk.
  const shares = [0, 1, 2].map((k) => {
    const byLag = new Float64Array(2 * hits);
    for (let n = 0; n + k < hits; n++) {
      for (let a = 0; a < hits; a++)
        for (let b = 0; b < hits; b++) byLag[hits + a - b] += (filter[n + k][a] * filter[n][b]) / (hits - k);
    }
    return byLag;
  });
  let [[r0], r1, r2] = measured;
  for (let round = 0; round < 16; round++) {
    const log = Math.max(
      -2,
      Math.min(0, Math.log(Math.max(1e-9, (abs(r2) / abs(r1)) * Math.cos(arg(r2) - 2 * arg(r1)))) / 3),
    );
    const rho = Math.min(0.9995, Math.max(Math.exp(log * (1 - 5 * log)), abs(r1) / r0));
    const model = (m) =>
      m === 0 ? [r0, 0] : [Math.cos, Math.sin].map((part) => abs(r1) * rho ** (m * m - 1) * part(m * arg(r1)));
    const restored = measured.map((value, k) =>
      value.map((part, p) =>
        shares[k].reduce((total, share, at) => total - share * model(at - hits)[p], part + model(k)[p]),
      ),
    );
    [r0, r1, r2] = [Math.max(measured[0][0], restored[0][0]), restored[1], restored[2]];
  }
  return arg(r1);
}
