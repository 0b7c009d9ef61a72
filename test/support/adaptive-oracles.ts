// The scalar form of each kernel of the adaptive clutter filter, in double precision. A gate is a list of [I, Q].
import { timesConjugate } from './oracles.js';

export const sum = (values) => values.reduce((total, value) => total + value, 0);
const powerOf = ([i, q]) => i * i + q * q;
const weightedSum = (x, weights) => [0, 1].map((part) => sum(x.map((sample, n) => weights[n] * sample[part])));

/** The largest of the screen's three figures, each over its limit: above 1, the gate is a suspect. */
export function screen(x, weights, blocks) {
  const energyIn = (count) =>
    sum(
      Array.from({ length: count }, (_, k) => {
        const range = [k, k + 1].map((edge) => Math.floor((edge * x.length) / count));
        const own = weights.slice(...range);
        return powerOf(weightedSum(x.slice(...range), own)) / (sum(own) || 1);
      }),
    );
  const total = sum(x.map((sample, n) => weights[n] * powerOf(sample)));
  const next = (energyIn(2 * blocks) - energyIn(blocks)) / blocks;
  const level = Math.max(next, Math.min(total / sum(weights), 2 * next));
  return Math.max(
    energyIn(blocks) / blocks / level / 2.2,
    energyIn(1) / level / 5,
    energyIn(2 * blocks) / total / 0.85,
  );
}

export const turned = (x, times, radians) =>
  x.map((sample, n) => timesConjugate(sample, [Math.cos(radians * times[n]), -Math.sin(radians * times[n])]));

/** Weighted least squares by Gram and Schmidt: what `terms` polynomials leave of x, and the energy of each. */
export function peel(x, weights, times, terms) {
  const dot = (a, b) => sum(a.map((value, n) => weights[n] * value * b[n]));
  const polynomials = [];
  const energies = [];
  let rest = x;
  for (let k = 0; k < terms; k++) {
    let row = times.map((time) => Math.cos(k * Math.acos((2 * time) / times.at(-1) - 1)));
    for (const earlier of polynomials) {
      const overlap = dot(row, earlier);
      row = row.map((value, n) => value - overlap * earlier[n]);
    }
    const length = Math.sqrt(dot(row, row));
    row = row.map((value) => value / length);
    polynomials.push(row);
    const along = weightedSum(
      rest,
      row.map((value, n) => value * weights[n]),
    );
    energies.push(powerOf(along));
    rest = rest.map(([i, q], n) => [i - along[0] * row[n], q - along[1] * row[n]]);
  }
  return { rest, energies };
}

/** Weighted means over pairs: of b·conj a at both hits of the pair, and of b at the later times conj a at the earlier. */
export function pairMeans(a, b, weights, { lag, first, every }) {
  const earlies = a.map((_, n) => n).filter((n) => n % every === first && n + lag < a.length);
  const shares = earlies.map((n) => weights[n] * weights[n + lag]);
  const meanOf = (late, early) =>
    weightedSum(
      earlies.map((n) => timesConjugate(b[n + late], a[n + early])),
      shares,
    ).map((part) => part / sum(shares));
  const [early, late] = [meanOf(0, 0), meanOf(lag, lag)];
  return { same: early.map((part, k) => (part + late[k]) / 2), lagged: meanOf(lag, 0) };
}

/** The mean power and lag of a unit Gaussian echo after `terms` polynomials, from the filter's matrix. */
export function filteredEcho(times, terms, { lag, first, every }, radians, spread) {
  const ones = times.map(() => 1);
  const matrix = times.map((_, n) =>
    peel(
      times.map((_, m) => [Number(m === n), 0]),
      ones,
      times,
      terms,
    ).rest.map(([i]) => i),
  );
  const covariance = (late, early, part) =>
    sum(
      times.flatMap((a, j) =>
        times.map(
          (b, k) => matrix[late][j] * matrix[early][k] * Math.exp(-spread * (a - b) ** 2) * part(radians * (a - b)),
        ),
      ),
    );
  const earlies = times.map((_, n) => n).filter((n) => n % every === first && n + lag < times.length);
  const meanOf = (late, early, part) => sum(earlies.map((n) => covariance(n + late, n + early, part))) / earlies.length;
  return {
    power: (meanOf(0, 0, Math.cos) + meanOf(lag, lag, Math.cos)) / 2,
    real: meanOf(lag, 0, Math.cos),
    imaginary: meanOf(lag, 0, Math.sin),
  };
}

/** The cost of each profile of a table: blocks of 16, with a row for each term. */
export function profileCosts({ table, terms, removed }, energies) {
  return Array.from(removed, (_, profile) => {
    const at = (row) => table[16 * (Math.floor(profile / 16) * terms + row) + (profile % 16)];
    // The table holds exp(cost/terms)/expected.
    return terms * Math.log(sum(energies.map((energy, k) => energy * at(k))));
  });
}
