// A steady carrier turns by the same angle from each gate to the next, so it is a line in every pulse's spectrum along range.
import { median, range } from 'd3-array';
import { bitReversed, turnsOf } from '../../kernels/fft-tables.js';
import { type Engine, STAGING } from '../../kernels/wasm.js';

/** Some gates of some hits. Sample (hit, gate) is at hit·stride + gate. */
export interface Patch {
  /** Whose memory the samples lie in. */
  readonly engine: Engine;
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

/** The kernel's list of rows and its turns come first in the staging area. */
const workAt = (size: number): number => STAGING + 16 + 4 * size;

/** Has the kernel take the spectra of up to four hits, and returns the highest point of any. */
function transform({ engine, i, q, stride, firstGate, gates }: Patch, hits: readonly number[], size: number): number {
  const { buffer } = engine.staging;
  new Uint32Array(buffer, STAGING, 4).set([0, 1, 2, 3].map((k) => 4 * ((hits[k] ?? hits[0]) * stride + firstGate)));
  new Float32Array(buffer, STAGING + 16, size).set(turnsOf(size));
  return engine.kernels.lineSpectra(i.byteOffset, q.byteOffset, STAGING, gates, size, STAGING + 16, workAt(size));
}

/** The power spectrum of each hit, whose mean is 1. */
function spectraOf(patch: Patch, size: number): Float32Array[] {
  const places = range(size).map((bin) => 8 * bitReversed(bin, size));
  const points = new Float32Array(patch.engine.staging.buffer, workAt(size), 8 * size);
  return patch.hits.map((_, k) => {
    if (k % 4 === 0) transform(patch, patch.hits.slice(k, k + 4), size);
    return new Float32Array(places.map((place) => points[place + (k % 4)]));
  });
}

/** A quick look, with no padding, in which a line may have lost half its height. */
const mayHoldLine = (patch: Patch, size: number): boolean =>
  transform(patch, patch.hits.slice(0, 3), size) > 0.65 * STANDS_OUT;

/** The lines that most hits share, strongest first, each as the radians that it turns from one gate to the next. */
export function findLines(patch: Patch): number[] {
  const size = 2 ** Math.ceil(Math.log2(patch.gates) + 1);
  if (!mayHoldLine(patch, size / 2)) return [];
  const spectra = spectraOf(patch, size);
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
