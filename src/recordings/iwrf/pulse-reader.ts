import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../core/errors.js';
import { type Gap, warning } from '../../core/events.js';
import { bytesOf } from '../../core/iq.js';
import { LIMITS } from '../../core/limits.js';
import { fold, staggerOf } from '../../core/physics.js';
import type { FeedItem, OwnSettings } from '../../profile/feed.js';
import type { Metadata, PulseHeader } from './packets.js';
import type { PulseSamples } from './samples.js';
import { ALTERNATING, statedSettings, unsupported, usableChannels } from './settings.js';

const [SWEEP_OR_VOLUME_END, SWEEP_OR_VOLUME_START] = [0b0011, 0b1100];
const RHI_MODES = [3, 16];
/** The year 2514. Anything later is damage. */
const LATEST_SECONDS = 2 ** 34;
/** A PRT that moves by less than this is jitter, not a new setting. */
const PRT_JITTER = 0.005;

export interface IwrfPulse {
  readonly header: PulseHeader;
  readonly samples: PulseSamples;
  readonly packet: number;
  readonly followsDamage: boolean;
}

const positive = (...values: (number | undefined)[]): number =>
  values.find((value) => value !== undefined && value > 0) ?? Number.NaN;
const isNear = (a: number, b: number, share: number): boolean => Math.abs(a / b - 1) < share;

/** Turns one radar's pulses into feed items: their settings when those change, gaps, and samples with stamps. */
export class PulseReader {
  /** The time of the first pulse that has one, in whole Unix seconds and nanoseconds. */
  private start: PulseHeader | undefined;
  private last: PulseHeader | undefined;
  private own: OwnSettings | undefined;
  private basis: unknown[] = [];
  private prts: number[] = [];
  private sweep = 0;
  private hvChanges = 0;
  private areIntervalsExchanged = false;

  constructor(private readonly name: string) {}

  get startTime(): number | undefined {
    return this.start && this.start.seconds + 1e-9 * (this.start.nanoseconds || 0);
  }

  *read({ header, samples, packet, followsDamage }: IwrfPulse, metadata: Metadata): Generator<FeedItem> {
    const { last } = this;
    const timeSeconds = this.timeOf(header);
    this.checkPolarisation(header);
    const gap = this.gapBefore(header, followsDamage);
    if (gap) yield gap;
    const intervalSeconds = this.followIntervals(header, metadata, !gap);

    // In a stagger, the pulses before the long interval may have more gates. Only those that both have can be paired.
    const gates = this.prts.length === 2 ? Math.min(header.gates, last?.gates ?? header.gates) : header.gates;
    const channels = usableChannels(metadata, header);
    if (gates > LIMITS.gates)
      throw new InputError(`${this.name} has ${gates} gates, and the limit is ${LIMITS.gates}.`);
    yield* this.retune(header, metadata, gates, channels);

    const isNewSweep =
      last &&
      (!Object.is(header.sweep, last.sweep) ||
        !Object.is(header.volume, last.volume) ||
        last.events & SWEEP_OR_VOLUME_END ||
        header.events & SWEEP_OR_VOLUME_START);
    if (isNewSweep) this.sweep++;
    const stamps = {
      timeSeconds: Float64Array.of(timeSeconds),
      azimuthDeg: Float64Array.of(header.azimuth),
      elevationDeg: Float64Array.of(fold(header.elevation, 180)),
      sweep: Float64Array.of(this.sweep),
      fixedAngleDeg: Float64Array.of(RHI_MODES.includes(header.scanMode) ? header.fixedAzimuth : header.fixedElevation),
      intervalSeconds: Float64Array.of(intervalSeconds),
      packet: Float64Array.of(packet),
    };
    this.last = header;
    yield { kind: 'bytes', bytes: bytesOf(samples.decode(channels, gates)), stamps };
  }

  private *retune(header: PulseHeader, metadata: Metadata, gates: number, channels: number): Generator<FeedItem> {
    const basis = [
      metadata,
      this.prts,
      gates,
      channels,
      header.startRangeMetres,
      header.gateSpacingMetres,
      header.widthUs,
      header.scanMode,
    ];
    if (basis.every((part, k) => Object.is(part, this.basis[k]))) return;
    this.basis = basis;
    const own: OwnSettings = {
      fixed: { format: 'cf32_le', sync: 'none', gates, channels },
      stated: statedSettings(metadata, header, this.prts),
    };
    if (isDeepStrictEqual(own, this.own)) return; // Metadata is repeated every few seconds, mostly unchanged.
    this.own = own;
    yield { kind: 'retune', ...own };
    if (channels < header.channels)
      yield warning(`${this.name} has ${header.channels} channels, of which the first ${channels} can be processed.`);
  }

  /** Catches alternation in a stream whose metadata does not declare it. */
  private checkPolarisation({ hvFlag }: PulseHeader): void {
    this.hvChanges = this.last && this.last.hvFlag + hvFlag === 1 ? this.hvChanges + 1 : 0;
    if (this.hvChanges >= 3) throw unsupported(this.name, ALTERNATING);
  }

  private gapBefore({ sequence }: PulseHeader, followsDamage: boolean): Gap | undefined {
    if (!this.last) return undefined;
    // Some writers leave the sequence number unset, and it then says nothing.
    const skipped = sequence === this.last.sequence ? Number.NaN : sequence - this.last.sequence - 1;
    if (!skipped && !followsDamage) return undefined;
    const lostSamples = skipped >= 0 && skipped < 2 ** 32 ? skipped * (this.own?.fixed.gates ?? 0) : undefined;
    return { kind: 'gap', cause: followsDamage ? 'garbage' : 'counter', lostSamples };
  }

  private secondsBetween(early: PulseHeader, late: PulseHeader): number {
    return late.seconds - early.seconds + 1e-9 * ((late.nanoseconds || 0) - (early.nanoseconds || 0));
  }

  /** NaN, which means "count on at the PRT", where the time is unset or stands still. */
  private timeOf(header: PulseHeader): number {
    if (!(header.seconds > 0 && header.seconds < LATEST_SECONDS)) return Number.NaN;
    this.start ??= header;
    return this.last && this.secondsBetween(this.last, header) === 0
      ? Number.NaN
      : this.secondsBetween(this.start, header);
  }

  /** Keeps `prts` up to date, and returns the time to the next pulse. */
  private followIntervals(header: PulseHeader, { processing }: Metadata, isUnbroken: boolean): number {
    const { sincePrevious, untilNext } = header;
    const declared = [processing?.prtUs, processing?.secondPrtUs].map((us) => 1e-6 * positive(us));
    const stated = [positive(sincePrevious), positive(untilNext)].sort((a, b) => a - b);
    const mode = processing?.prfMode || 0;
    const looksStaggered = staggerOf(stated[0], stated[1]) !== undefined;
    const isStaggered = [2, 3, 4].includes(mode) || (mode === 0 && looksStaggered);

    const prts = isStaggered
      ? looksStaggered
        ? stated
        : declared.toSorted((a, b) => a - b)
      : [positive(untilNext, sincePrevious, declared[0])];
    const isKnown = prts.every((seconds) => seconds > 0) && (!isStaggered || staggerOf(prts[0], prts[1]) !== undefined);
    const isSame =
      prts.length === this.prts.length && prts.every((seconds, k) => isNear(seconds, this.prts[k], PRT_JITTER));
    if (isKnown && !isSame) this.prts = prts;
    if (!isStaggered) return prts[0];
    if (this.prts.length !== 2) throw unsupported(this.name, 'a stagger other than 2/3, 3/4 or 4/5');

    // Some writers exchange the two fields, which the clock shows.
    const elapsed = this.last && isUnbroken ? this.secondsBetween(this.last, header) : Number.NaN;
    if (looksStaggered && isNear(elapsed, untilNext, 0.05)) this.areIntervalsExchanged = true;
    if (looksStaggered && isNear(elapsed, sincePrevious, 0.05)) this.areIntervalsExchanged = false;
    return this.areIntervalsExchanged
      ? sincePrevious
      : positive(untilNext, this.prts[0] + this.prts[1] - sincePrevious);
  }
}
