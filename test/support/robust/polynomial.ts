import { times } from '../signals.js';

function dot(a, b, weights) {
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += weights[n] * a[n] * b[n];
  return sum;
}

function lessProjections(values, rows, weights) {
  const rest = [...values];
  for (const row of rows) {
    const overlap = dot(rest, row, weights);
    for (let n = 0; n < rest.length; n++) rest[n] -= overlap * row[n];
  }
  return rest;
}

function orthonormalised(rows, weights) {
  const done = [];
  for (const row of rows) {
    const rest = lessProjections(row, done, weights);
    const length = Math.sqrt(dot(rest, rest, weights));
    done.push(rest.map((value) => value / length));
  }
  return done;
}

/** Weighted least squares, by taking out one weighted-orthogonal row after another. */
function lessFit(x, weights, rows) {
  const basis = orthonormalised(rows, weights);
  const [i, q] = [0, 1].map((part) =>
    lessProjections(
      x.map((sample) => sample[part]),
      basis,
      weights,
    ),
  );
  return i.map((value, n) => [value, q[n]]);
}

/** Orthonormal polynomials at the times of the hits. Every second interval is `intervalRatio` times as long. */
export function polynomials(hits, terms, intervalRatio = 1) {
  const instants = times(hits, (n) => Math.ceil(n / 2) + intervalRatio * Math.floor(n / 2));
  return orthonormalised(
    times(terms, (order) => instants.map((instant) => ((2 * instant) / instants.at(-1) - 1) ** order)),
    instants.map(() => 1),
  );
}

export const lessPolynomial = (x, weights, terms) => lessFit(x, weights, polynomials(x.length, terms));

/** The same with a ridge: for each row, one more sample of little weight says that its coefficient is zero. */
export const lessRidgeFit = (x, weights, rows) =>
  lessFit(
    [...x, ...rows.map(() => [0, 0])],
    [...weights, ...rows.map(() => 1e-5)],
    rows.map((row, term) => [...row, ...rows.map((_, other) => Number(other === term))]),
  ).slice(0, x.length);
