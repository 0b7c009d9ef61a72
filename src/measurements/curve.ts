// A receiver's output against its input, from a sweep of power.
import { max, median } from 'd3-array';
import { decibels, powerRatio } from '../core/physics.js';
import { type Figures, finiteOnly } from './figures.js';

export interface CurvePoint {
  readonly inputDb: number;
  /** Mean powers, in the gates with an echo and in those without. */
  readonly echoPower: number;
  readonly noisePower: number;
}

export interface Curve {
  readonly figures: Figures;
  readonly noiseDb: number;
  /** For each point: the signal alone, and whether it is well over the noise and well under the compression. */
  readonly signalsDb: number[];
  readonly isLinear: boolean[];
}

const LEAST_SNR_DB = 10;
/** The linear range ends this far under the compression point. */
const BACK_OFF_DB = 10;
const MOST_FALL_DB = 3;

/** The input at which the gain is 1 dB down, between the first point that is so and the one before. */
function compressionOf(drops: readonly { inputDb: number; dropDb: number }[]): number {
  const index = drops.findIndex((_, k) => drops.slice(k).every(({ dropDb }) => dropDb >= 1));
  if (index < 1) return Number.NaN;
  const [before, after] = drops.slice(index - 1);
  // A hard limiter loses a decibel for each one more that it is given.
  if (before.dropDb < 0.05) return Math.max(before.inputDb, after.inputDb - (after.dropDb - 1));
  // A soft one's loss, less 1, goes as a power of the input.
  const [low, wanted, high] = [before.dropDb, 1, after.dropDb].map((db) => Math.log(powerRatio(db) - 1));
  return before.inputDb + ((after.inputDb - before.inputDb) * (wanted - low)) / (high - low);
}

export function curveOf(points: readonly CurvePoint[]): Curve {
  const rising = points.toSorted((a, b) => a.inputDb - b.inputDb);
  const noiseDb = decibels(
    median(rising.slice(0, Math.ceil(rising.length / 2)), ({ noisePower }) => noisePower) ?? Number.NaN,
  );
  const signalOf = ({ echoPower }: CurvePoint): number => decibels(echoPower - (powerRatio(noiseDb) || 0));
  const clear = rising.filter((point) => signalOf(point) >= (noiseDb || Number.NEGATIVE_INFINITY) + LEAST_SNR_DB);
  const gains = clear.map((point) => signalOf(point) - point.inputDb);
  const gainDb = median(gains.slice(0, Math.max(3, Math.floor(gains.length / 2)))) ?? Number.NaN;
  const drops = clear.map(({ inputDb }, k) => ({ inputDb, dropDb: gainDb - gains[k] }));
  const compressionDb = compressionOf(drops);
  const linear = drops.filter(({ inputDb }) => !(inputDb > compressionDb - BACK_OFF_DB));
  const weakestSignalDb = noiseDb - gainDb;
  // A limiter holds its level. An output that falls as the input rises has folded, wherever that is.
  const falls = rising.map(
    (point, k) =>
      (max(
        clear.filter((weaker) => rising.indexOf(weaker) < k),
        signalOf,
      ) ?? 0) - Math.max(noiseDb, signalOf(point) || noiseDb),
  );
  const folds = falls.filter((fallDb, k) => rising[k].inputDb > clear[0]?.inputDb && fallDb > MOST_FALL_DB);
  const linearityDb = max([...linear.map(({ dropDb }) => Math.abs(dropDb)), ...folds]);
  return {
    noiseDb,
    signalsDb: points.map(signalOf),
    isLinear: points.map((point) => linear.length >= 2 && linear.some(({ inputDb }) => inputDb === point.inputDb)),
    // One point makes no line, and an output that ignores its input has none.
    figures:
      linear.length < 2
        ? {}
        : finiteOnly({
            gainDb,
            linearityDb,
            compressionDb,
            weakestSignalDb,
            dynamicRangeDb: compressionDb - weakestSignalDb,
          }),
  };
}
