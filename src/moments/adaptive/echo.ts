// Finds the Gaussian spectrum whose filtered lags are the ones that were measured.
import { fold } from '../../core/physics.js';
import type { Bench, PairMeans } from './bench.js';

/** The search is slow where the notch hides most of the echo. Ending it then keeps the guess from running away. */
const MOST_ROUNDS = 9;
/** It also ends when a round moves the guess by less than this share of its spread. */
const SETTLED = 0.02;
const LEAST_CORRELATION = 1e-3;
const MOST_CORRELATION = 0.9999;
/** A stagger's velocity is in doubt if another fold fits with less than this many times the error. */
const CLEAR_LEAD = 2;

/** An echo with R(τ) = power·exp(−spread·τ² + j·radians·τ), for τ in PRTs. */
export interface Echo {
  readonly power: number;
  readonly radians: number;
  readonly spread: number;
  /** Set where the notch of a stagger leaves two velocities that fit about equally well. */
  readonly isAmbiguous?: boolean;
}

/** What a fit works from. */
export interface Remains {
  readonly terms: number;
  /** The filtered means of each kind of pairs, without the noise. */
  readonly signals: readonly PairMeans[];
  /** The most power that may be restored. */
  readonly mostAdded: number;
}

/** `signal` plus what the filter takes from `echo`, of which it passes `passed`, over pairs `delay` apart. */
export function refilled(
  signal: PairMeans,
  { power, radians, spread }: Echo,
  passed: PairMeans,
  delay: number,
): PairMeans {
  const size = Math.exp(-spread * delay * delay);
  return {
    power: signal.power + power * (1 - passed.power),
    real: signal.real + power * (size * Math.cos(radians * delay) - passed.real),
    imaginary: signal.imaginary + power * (size * Math.sin(radians * delay) - passed.imaginary),
  };
}

const radiansOf = ({ real, imaginary }: PairMeans): number => Math.atan2(imaginary, real);

function spreadOf({ power, real, imaginary }: PairMeans): number {
  const size = Math.sqrt(real * real + imaginary * imaginary) / power;
  return -Math.log(Math.max(LEAST_CORRELATION, Math.min(MOST_CORRELATION, size)));
}

/**
 * Fits one `kind` of lag, whose phase is taken to have gone round `turns` whole times: refills the notch from a guess,
 * takes the next guess from the refilled lag, and repeats.
 */
export function fitEcho(bench: Bench, { terms, signals, mostAdded }: Remains, kind = 0, turns = 0): Echo {
  const signal = signals[kind];
  const { delay } = bench.layout.pairs[kind];
  let radians = (radiansOf(signal) + 2 * Math.PI * turns) / delay;
  let spread = spreadOf(signal) / (delay * delay);
  for (let round = 1; ; round++) {
    const passed = bench.expectEcho(terms, kind, radians, spread);
    const power = Math.min(signal.power / Math.max(1e-6, passed.power), mostAdded / Math.max(1e-6, 1 - passed.power));
    const echo = { power, radians, spread };
    if (round === MOST_ROUNDS) return echo;
    const whole = refilled(signal, echo, passed, delay);
    const turn = fold(radiansOf(whole) - radians * delay, Math.PI) / delay;
    const widening = spreadOf(whole) / (delay * delay) - spread;
    if (Math.abs(turn) + Math.abs(widening) < SETTLED * spread) return echo;
    radians += turn;
    spread += widening;
  }
}

/** The squared error of an echo's filtered correlations, over all kinds of pairs. */
function misfit(bench: Bench, { terms, signals }: Remains, { radians, spread }: Echo): number {
  return signals.reduce((sum, seen, kind) => {
    const expected = bench.expectEcho(terms, kind, radians, spread);
    const real = seen.real / seen.power - expected.real / expected.power;
    const imaginary = seen.imaginary / seen.power - expected.imaginary / expected.power;
    return sum + real * real + imaginary * imaginary;
  }, 0);
}

/**
 * A stagger's notch repeats wherever an echo turns whole circles in two intervals. There it can turn R1 any way, while
 * a wide spectrum has little R2. So every fold of both is fitted, and the one that best explains all the lags is kept.
 */
export function fitStaggeredEcho(bench: Bench, remains: Remains, intervalRatio: number): Echo {
  const folds = Math.round(1 / (intervalRatio - 1));
  const [best, ...others] = [folds, 2 * folds + 1]
    .flatMap((count, kind) => Array.from({ length: count }, (_, turns) => fitEcho(bench, remains, kind, turns)))
    .map((echo) => ({ echo, error: misfit(bench, remains, echo) }))
    .sort((a, b) => a.error - b.error);
  const isElsewhere = ({ radians }: Echo): boolean =>
    Math.abs(fold(radians - best.echo.radians, folds * Math.PI)) > Math.PI / (1 + intervalRatio);
  const isAmbiguous = others.some(({ echo, error }) => error < CLEAR_LEAD * best.error && isElsewhere(echo));
  return { ...best.echo, isAmbiguous };
}
