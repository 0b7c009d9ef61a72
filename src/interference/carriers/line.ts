// A steady carrier turns by the same angle from each gate to the next, so it is a line in every pulse's spectrum along range.
import { median } from 'd3-array';
import FFT from 'fft.js';

/** Some gates of some hits. Sample (hit, gate) is at hit·stride + gate. */
export interface Patch {
  readonly i: Float32Array;
  readonly q: Float32Array;
  /** Samples that a detector has filled in, which hold little of the carrier. */
  readonly flags: Uint8Array;
  readonly stride: number;
  readonly hits: readonly number[];
  readonly firstGate: number;
  readonly gates: number;
}

/**
 * How far a line must stand over the spectrum around it, on most hits. Still clutter has the same spectrum on every
 * hit, so this must be rare, at e^−16, even for one.
 */
const STANDS_OUT = 16;
/** In cells of resolution: the spectrum around a line starts and ends this far from it. */
const NEAREST = 2;
const FARTHEST = 14;

const transforms = new Map<number, { fft: FFT; input: Float64Array; output: Float64Array }>();

/** A sample is judged by the power of the stretch of this many gates that it lies in. */
export const STRETCH_GATES = 16;

/**
 * The power spectrum of one hit, whose mean is 1. Each sample counts by its phase alone, and by the inverse of its
 * stretch's amplitude, so that strong echoes, spikes and packets hide nothing.
 */
function spectrumOf({ i, q, stride, firstGate, gates }: Patch, hit: number, size: number): Float32Array {
  const transform = transforms.get(size) ?? {
    fft: new FFT(size),
    input: new Float64Array(2 * size),
    output: new Float64Array(2 * size),
  };
  transforms.set(size, transform);
  const { fft, input, output } = transform;
  let energy = Number.MIN_VALUE;
  for (let first = 0; first < gates; first += STRETCH_GATES) {
    const start = hit * stride + firstGate + first;
    const end = start + Math.min(gates - first, STRETCH_GATES);
    let amplitude = 0;
    for (let at = start; at < end; at++) amplitude += (Math.abs(i[at]) + Math.abs(q[at])) / (end - start);
    for (let at = start, to = 2 * first; at < end; at++, to += 2) {
      const scale = 1 / (amplitude * Math.sqrt(i[at] * i[at] + q[at] * q[at]) || 1);
      input[to] = scale * i[at];
      input[to + 1] = scale * q[at];
      energy += input[to] ** 2 + input[to + 1] ** 2;
    }
  }
  fft.transform(output, input.fill(0, 2 * gates));
  const powers = new Float32Array(size);
  for (let bin = 0; bin < size; bin++) powers[bin] = (output[2 * bin] ** 2 + output[2 * bin + 1] ** 2) / energy;
  return powers;
}

/** A quick look, with no padding, in which a line may have lost half its height. */
function mayHoldLine(patch: Patch, size: number): boolean {
  return patch.hits
    .slice(0, 3)
    .some((hit) => spectrumOf(patch, hit, size).some((height) => height > 0.65 * STANDS_OUT));
}

/** The lines that most hits share, strongest first, each as the radians that it turns from one gate to the next. */
export function findLines(patch: Patch): number[] {
  const size = 2 ** Math.ceil(Math.log2(patch.gates) + 1);
  if (!mayHoldLine(patch, size / 2)) return [];
  const spectra = patch.hits.map((hit) => spectrumOf(patch, hit, size));
  const mean = spectra[0].map((_, bin) => spectra.reduce((sum, spectrum) => sum + spectrum[bin], 0) / spectra.length);
  const at = (bin: number): number => mean[(bin + size) % size];
  const binsPerCell = size / patch.gates;
  const lines: { radians: number; height: number }[] = [];
  for (let bin = 0; bin < size; bin++) {
    if (mean[bin] < STANDS_OUT / 2 || mean[bin] <= at(bin - 1) || mean[bin] < at(bin + 1)) continue;
    const around = [];
    for (let cells = NEAREST; cells <= FARTHEST; cells++)
      around.push(at(bin - Math.round(cells * binsPerCell)), at(bin + Math.round(cells * binsPerCell)));
    // The median of an exponential spectrum is ln 2 of its mean.
    const floor = Math.max(1, (median(around) ?? 0) / Math.LN2);
    const height = median(spectra, (spectrum) => spectrum[bin]) ?? 0;
    if (height < STANDS_OUT * floor) continue;
    const [below, peak, above] = [at(bin - 1), at(bin), at(bin + 1)].map(Math.sqrt);
    const turns = (bin + (above - below) / (2 * (2 * peak - above - below))) / size;
    lines.push({ radians: 2 * Math.PI * (turns - Math.round(turns)), height });
  }
  return lines.sort((a, b) => b.height - a.height).map(({ radians }) => radians);
}
