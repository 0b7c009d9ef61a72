// What is left of a gate after its clutter has been taken off.
import type { Bench, PairMeans } from './bench.js';
import { ROUNDING, type Verdict } from './decide.js';

/** The first-order correction below holds up to about this. */
const MOST_SPILL = 0.2;

export interface NotchedGate {
  readonly gate: number;
  readonly terms: number;
  /** For each channel, the means over the kinds of the layout's pairs. NaN where the clutter leaves nothing. */
  readonly channels: readonly (readonly PairMeans[])[];
  /** The mean of v·conj h, with two channels. */
  readonly across?: readonly [real: number, imaginary: number];
}

const NOTHING: PairMeans = { power: Number.NaN, real: Number.NaN, imaginary: Number.NaN };

/**
 * Where hits are missing, the fit takes a further share ε of every echo, and leaves as much again near zero velocity.
 * With c the correlation of that slow part over the pair, the means become P·(1 − ε) − 2εc·Re R and R·(1 − 2ε) − εc·P.
 * This solves for P and R.
 */
function withoutSpill({ power, real, imaginary }: PairMeans, spill: number, slowCorrelation: number): PairMeans {
  const crossed = spill * slowCorrelation;
  const determinant = (1 - spill) * (1 - 2 * spill) - 2 * crossed ** 2;
  return {
    power: ((1 - 2 * spill) * power + 2 * crossed * real) / determinant,
    real: ((1 - spill) * real + crossed * power) / determinant,
    imaginary: imaginary / (1 - 2 * spill),
  };
}

/** Measures the gate that is on the bench, as if all its hits had been there, over the first `kinds` of pairs. */
export function measureNotched(
  bench: Bench,
  gate: number,
  channelCount: number,
  kinds: number,
  verdict: Verdict,
): NotchedGate {
  const { terms, worth } = verdict;
  const { times } = bench.layout;
  const spill = Math.min(MOST_SPILL, terms / worth - terms / times.length);
  // A gate that never changes leaves only rounding errors.
  const leastPower = (ROUNDING * bench.energies[0]) / times.length;
  const channels: PairMeans[][] = [];
  let gains = 1;
  for (let channel = 0; channel < channelCount; channel++) {
    channels[channel] = [];
    for (let kind = 0; kind < kinds; kind++) {
      const means = verdict.isOverwhelmed ? NOTHING : bench.measure(channel, terms, kind);
      const isLeft = means !== NOTHING && !(means.power < leastPower);
      const slowCorrelation = isLeft ? (-bench.expectNoise(terms, kind).real * times.length) / terms : 0;
      channels[channel][kind] = isLeft ? withoutSpill(means, spill, slowCorrelation) : NOTHING;
      if (isLeft && kind === 0) gains *= channels[channel][0].power / means.power;
    }
  }
  if (channelCount === 1) return { gate, terms, channels };
  const [real, imaginary] = bench.measureAcross(terms);
  return { gate, terms, channels, across: [real * Math.sqrt(gains), imaginary * Math.sqrt(gains)] };
}
