// This folder holds the scalar form of the `robust` kernels, in double precision. A series is a list of [I, Q].
import { timesConjugate } from '../oracles.js';

export { timesConjugate };

export const ZERO = [0, 0];
export const LEAST_POWER = 1e-30;

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const count = (values, isCounted) => values.filter(isCounted).length;
export const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
/** The values from `first` to `last`, as far as there are any. */
export const between = (values, first, last) => values.slice(Math.max(0, first), Math.max(0, last + 1));

export const power = (a) => a[0] * a[0] + a[1] * a[1];
export const scaled = (factor, a) => [factor * a[0], factor * a[1]];
export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const product = (a, b) => timesConjugate(a, [b[0], -b[1]]);
export const total = (values) => values.reduce(plus, ZERO);

/** 2·a·conj b / (|a|² + |b|²), which is 1 for equal samples and never larger. */
export const likeness = (a, b) => scaled(2 / (power(a) + power(b) + LEAST_POWER), timesConjugate(a, b));

/** The kernels decide for four gates at a time whether more work is needed, and so does the oracle. */
export const inFours = (gates) => gates.flatMap((_, k) => (k % 4 ? [] : [gates.slice(k, k + 4)]));
