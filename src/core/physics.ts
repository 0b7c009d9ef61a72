export const SPEED_OF_LIGHT_MPS = 299_792_458;

export const decibels = (powerRatio: number): number => 10 * Math.log10(powerRatio);
export const powerRatio = (db: number): number => 10 ** (db / 10);
export const amplitudeRatio = (db: number): number => 10 ** (db / 20);

/** va = λ / 4T */
export const nyquistVelocity = (frequencyHz: number, prtSeconds: number): number =>
  SPEED_OF_LIGHT_MPS / frequencyHz / (4 * prtSeconds);

/** Folds a value into ±limit, as aliasing folds a velocity or a phase. */
export const fold = (value: number, limit: number): number => value - 2 * limit * Math.round(value / (2 * limit));
