import { max, mean, quantile, range } from 'd3-array';
import FFT from 'fft.js';
import { fold } from '../../core/physics.js';

export const MOST_PERIOD_SAMPLES_USED = 2 ** 21;
const SHORTEST_PERIOD = 8;
const FEWEST_REPEATS = 4;
const MOST_CANDIDATES = 400;
const MOST_TEETH = 48;
const MOST_TRAINS = 3;
const FEWEST_TEETH_OF_OTHERS = 32;
/** How weak a train may be beside the strongest, and still be reported. */
const WEAKEST_SHARE = 0.05;

/** The autocorrelation of a series about its mean, 1 at lag 0, by way of its power spectrum. */
function autocorrelation(series: Float32Array, lags: number): Float64Array {
  const size = 2 ** Math.ceil(Math.log2(series.length + lags));
  const centre = mean(series) ?? 0;
  const work = new Float32Array(2 * size);
  const spectrum = new Float32Array(2 * size);
  for (let k = 0; k < series.length; k++) work[2 * k] = series[k] - centre;
  const fft = new FFT(size);
  fft.transform(spectrum, work);
  for (let k = 0; k < 2 * size; k += 2) {
    spectrum[k] = spectrum[k] ** 2 + spectrum[k + 1] ** 2;
    spectrum[k + 1] = 0;
  }
  fft.inverseTransform(work, spectrum);
  return Float64Array.from(
    { length: lags },
    (_, lag) => ((work[2 * lag] / work[0]) * series.length) / (series.length - lag),
  );
}

/** A period that is not whole shares its peak between two lags. */
const heightAt = (correlation: Float64Array, lag: number): number =>
  correlation[Math.floor(lag)] + correlation[Math.floor(lag) + 1];

/** Sharpens a period by finding the peak at twice it, four times it, and so on. */
function refine(correlation: Float64Array, roughPeriod: number): number {
  let period = roughPeriod;
  for (let multiple = 1; multiple * period + 5 < correlation.length; multiple *= 2) {
    const peak = range(-2, 3)
      .map((step) => Math.round(multiple * period) + step)
      .reduce((a, b) => (correlation[b] > correlation[a] ? b : a));
    const [before, at, after] = correlation.subarray(peak - 1, peak + 2);
    const shift = (0.5 * (before - after)) / (before - 2 * at + after); // The top of the parabola through the three.
    period = (peak + (Math.abs(shift) <= 0.5 ? shift : 0)) / multiple;
  }
  return period;
}

/** How far most multiples of a period stand above the lags between them. Pulses within a group fail this. */
function combScore(correlation: Float64Array, period: number): number {
  const multiples = Math.floor((correlation.length - 2) / period);
  const teeth = range(1, multiples + 1, Math.ceil(multiples / MOST_TEETH) | 1).map((multiple) => {
    const between = [0.29, 0.47, 0.71].map((share) => heightAt(correlation, (multiple - share) * period));
    return heightAt(correlation, multiple * period) - (quantile(between, 0.5) ?? 0);
  });
  return quantile(teeth, 0.25) ?? 0;
}

/** Whether two periods are in a ratio of small whole numbers, so that one's comb finds many of the other's teeth. */
const areKin = (a: number, b: number): boolean =>
  [1, 2, 3, 4].some((times) => Math.abs(fold(times * Math.max(a, b), Math.min(a, b) / 2)) <= 1);

/** The periods, in samples, of the pulse trains in an envelope, strongest first. */
export function repetitionPeriods(amplitudes: Float32Array): number[] {
  const lags = Math.floor(amplitudes.length / FEWEST_REPEATS);
  if (lags < 4 * SHORTEST_PERIOD) return [];
  const correlation = autocorrelation(amplitudes, lags);
  // Noise gives a correlation of about 1/√N at each lag, and no period should come of that.
  const leastScore = Math.max(0.01, 8 / Math.sqrt(amplitudes.length));

  const peaks: number[] = [];
  for (let lag = SHORTEST_PERIOD; lag < lags - 6; lag++) {
    if (correlation[lag] > Math.max(leastScore / 2, correlation[lag - 1]) && correlation[lag] >= correlation[lag + 1])
      peaks.push(lag);
  }
  const highest = max(peaks, (lag) => correlation[lag]) ?? 0;
  const candidates = peaks
    .filter((lag) => correlation[lag] >= WEAKEST_SHARE * highest)
    .slice(0, MOST_CANDIDATES)
    .map((lag) => refine(correlation, lag))
    .map((period) => ({ period, score: combScore(correlation, period) }));
  // Every multiple of a period scores as well as it does, so the main train is the shortest that is near the best.
  const best = max(candidates, ({ score }) => score) ?? 0;
  const main = candidates.find(({ score }) => score >= Math.max(leastScore, 0.45 * best));
  if (!main) return [];
  const periods = [main.period];
  for (const { period, score } of candidates) {
    const isNew = !periods.some((known) => areKin(period, known));
    // A multiple of the main period plus the spacing within a group would pass a comb of only a few teeth.
    if (isNew && score >= Math.max(leastScore, WEAKEST_SHARE * best) && period * FEWEST_TEETH_OF_OTHERS <= lags)
      periods.push(period);
  }
  return periods.slice(0, MOST_TRAINS);
}
