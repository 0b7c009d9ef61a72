import type { GapCause, StreamEvent } from '../core/events.js';
import { QUALITY } from '../core/quality.js';
import { isFloatFormat } from '../core/sample-format.js';
import type { Pulses, Radar, Ray } from '../core/signal.js';
import { InterfererWatch, type Look } from '../interference/report/watch.js';
import { countClipped } from '../kernels/clipping.js';
import { countMarked, sumCounts } from '../kernels/rows.js';
import { Engine } from '../kernels/wasm.js';
import type { Samples } from './decode.js';
import type { ProcessedDwell } from './processor.js';

function widen(span: { least: number; most: number }, value: number): void {
  span.least = Math.min(span.least, value);
  span.most = Math.max(span.most, value);
}

/** The running totals of a run. */
export class Tally {
  bytes = 0;
  samples = 0;
  clippedSamples = 0;
  pulses = 0;
  lostPulses = 0;
  gaps: Partial<Record<GapCause, number>> = {};
  /** Gaps in which an unknown number of pulses was lost. */
  unmeasuredGaps = 0;
  radarChanges = 0;
  sweepChanges = 0;
  dwells = 0;
  dwellPulses = 0;
  dwellSamples = 0;
  flaggedSamples = 0;
  gates = 0;
  untrustedGates = 0;
  invalidSamples = 0;
  dwellsWithoutNoise = 0;
  lastRay: Ray | undefined;
  nyquistMps = { least: Number.POSITIVE_INFINITY, most: 0 };
  hits = { least: Number.POSITIVE_INFINITY, most: 0 };
  readonly interferers = new InterfererWatch();
  /** Whether pulses have come since the start or the last gap. */
  isLocked = false;
  private last: { radar: Radar; sweep?: number } | undefined;
  private readonly engine = new Engine();

  get leftOverPulses(): number {
    return this.pulses - this.dwellPulses;
  }

  get gapCount(): number {
    return Object.values(this.gaps).reduce((sum, count) => sum + count, 0);
  }

  get flaggedShare(): number {
    return this.flaggedSamples / this.dwellSamples;
  }

  countSamples({ channels, count, settings }: Samples): void {
    this.samples += count * channels.length;
    // Floats have no full scale to clip at.
    if (!isFloatFormat(settings.format))
      for (const iq of channels) this.clippedSamples += countClipped(this.engine, iq);
  }

  countPulses(input: Pulses | StreamEvent): void {
    if (input.kind !== 'warning') this.isLocked = input.kind === 'pulses';
    if (input.kind === 'pulses') this.countBlock(input);
    if (input.kind !== 'gap') return;
    this.gaps[input.cause] = (this.gaps[input.cause] ?? 0) + 1;
    if (input.lostPulses === undefined) this.unmeasuredGaps++;
    else this.lostPulses += input.lostPulses;
  }

  /** `look` is called if the dwell's samples are wanted. */
  countDwell({ ray, cancelled }: ProcessedDwell, look: () => Look): void {
    const { hits, flaggedHits, quality } = ray;
    const flagged = sumCounts(this.engine, flaggedHits);
    this.dwells++;
    this.dwellPulses += hits;
    this.dwellSamples += hits * flaggedHits.length;
    this.flaggedSamples += flagged;
    this.gates += quality.length;
    this.untrustedGates += countMarked(this.engine, quality, QUALITY.interference);
    this.interferers.follow(ray, cancelled, flagged, look);
    this.invalidSamples += ray.invalidSamples;
    if (Number.isNaN(ray.noiseDb)) this.dwellsWithoutNoise++;
    widen(this.nyquistMps, ray.nyquistMps);
    widen(this.hits, hits);
    this.lastRay = ray;
  }

  private countBlock({ count, radar, stamps }: Pulses): void {
    this.pulses += count;
    let sweep = this.last ? this.last.sweep : stamps.sweep?.[0];
    if (this.last && radar !== this.last.radar) this.radarChanges++;
    for (const next of stamps.sweep ?? []) {
      if (!Object.is(next, sweep)) this.sweepChanges++;
      sweep = next;
    }
    this.last = { radar, sweep };
  }
}
