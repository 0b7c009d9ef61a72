// From a weather radar's pulses to feed items: settings when they change, gaps, and samples with their stamps.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { bytesOf } from '../../core/iq.js';
import { LIMITS } from '../../core/limits.js';
import type { StampName } from '../../core/stamps.js';
import { type Schedule, Scheduler } from '../../pipeline/schedule/scheduler.js';
import type { FeedItem, OwnSettings } from '../../profile/feed.js';
import { possible, type RadarPulse, unsupported } from './pulse.js';
import { PulseTimes } from './times.js';

/** A dwell in pairs needs an even number, and this many for the pairs' own series. */
const FEWEST_PAIRED_HITS = 8;

interface Placed extends RadarPulse {
  readonly stamps: RadarPulse['stamps'] & { readonly timeSeconds: number };
}

export class PulseStream {
  private readonly scheduler = new Scheduler<Placed>((pulse, schedule) => this.pass(pulse, schedule));
  private readonly times = new PulseTimes();
  private readonly told = new Set<string>();
  private items: FeedItem[] = [];
  /** Pulses that will go out as one item. */
  private batch: Placed[] = [];
  private last: RadarPulse | undefined;
  private own: OwnSettings | undefined;
  private basis: unknown[] = [];
  private sweeps = 0;
  private volumes = 0;
  /** False until the stream has numbered or announced one. Until then, the antenna's motion must tell. */
  private hasSweeps = false;
  private hasVolumes = false;
  private refusal: string | undefined;
  private skipped = 0;

  constructor(private readonly name: string) {}

  get startTime(): number | undefined {
    return this.times.startTime;
  }

  push(pulse: RadarPulse): void {
    if (pulse.gates > LIMITS.gates)
      throw new InputError(`${this.name} has ${pulse.gates} gates, and the limit is ${LIMITS.gates}.`);
    const { last = pulse } = this;
    const isNewVolume =
      pulse.begins === 'volume' ||
      !Object.is(pulse.volume, last.volume) ||
      (Number.isNaN(pulse.volume) && pulse.sweep < last.sweep);
    const isNewSweep = isNewVolume || pulse.begins !== undefined || !Object.is(pulse.sweep, last.sweep);
    if (isNewSweep || pulse.gap || pulse.polarisation !== last.polarisation) this.scheduler.flush();
    if (this.last) [this.sweeps, this.volumes] = [this.sweeps + Number(isNewSweep), this.volumes + Number(isNewVolume)];
    this.hasSweeps ||= isNewSweep || pulse.sweep >= 0;
    this.hasVolumes ||= pulse.begins === 'volume' || pulse.volume >= 0 || (!this.last && pulse.sweep >= 0);
    this.last = pulse;
    const timeSeconds = this.times.of(pulse);
    if (this.times.hasGoneBack)
      this.tell(`The clock of ${this.name} goes back. If it is several files, check their order.`);
    const [sweep, volume] = [this.hasSweeps ? this.sweeps : Number.NaN, this.hasVolumes ? this.volumes : Number.NaN];
    this.scheduler.push({
      ...pulse,
      stamps: { ...pulse.stamps, timeSeconds, sweep, volume, intervalSeconds: pulse.intervalSeconds },
    });
  }

  tell(message: string): void {
    if (!this.told.has(message)) this.items.push(warning(message));
    this.told.add(message);
  }

  /** The items that are ready. The very first is a `retune`. */
  take(isEnd: boolean): FeedItem[] {
    if (isEnd) this.scheduler.flush();
    this.endBatch();
    if (!this.own && isEnd && this.refusal) throw unsupported(this.name, this.refusal);
    if (isEnd) this.endSkip();
    return this.own ? this.items.splice(0) : [];
  }

  /** Whether pulses have come, even if none has gone out. */
  get hasPulses(): boolean {
    return this.last !== undefined;
  }

  private pass(pulse: Placed, schedule: Schedule): void {
    const isMixed = pulse.polarisation === 'alternating' && schedule.secondPrtSeconds;
    const refusal =
      pulse.refusal ?? schedule.refusal ?? (isMixed ? 'alternating polarisation with two PRTs' : undefined);
    if (refusal) {
      this.refusal ??= refusal;
      this.skipped++;
      // One odd interval between two modes is a break, and no mode of its own.
      if (pulse.refusal || this.skipped >= LIMITS.fewestHits)
        this.tell(`${this.name} has a stretch in ${refusal}, which pulsepair does not process. It is skipped.`);
      return;
    }
    this.endSkip();
    if (pulse.gap && this.own) this.addGap(pulse.gap.cause, pulse.gap.pulses);
    this.retune(pulse, schedule);
    if (pulse.isPhaseCoded && schedule.prtMode !== 'dual')
      this.tell(
        `${this.name} is phase-coded. Only its first trip is given, and a stronger second trip shows as noise.`,
      );
    this.batch.push(pulse);
  }

  private endSkip(): void {
    if (this.skipped > 0 && this.own) this.addGap('skipped', this.skipped);
    this.skipped = 0;
  }

  private addGap(cause: 'counter' | 'garbage' | 'skipped', pulses?: number): void {
    this.endBatch();
    this.items.push({ kind: 'gap', cause, lostSamples: pulses && pulses * (this.own?.fixed.gates ?? 0) });
  }

  private retune({ samples, polarisation, isVerticalOnly, settingsFor }: Placed, schedule: Schedule): void {
    const channels = samples.order.length;
    const basis = [schedule, settingsFor, polarisation, isVerticalOnly, channels];
    if (basis.every((part, k) => part === this.basis[k])) return;
    this.basis = basis;
    const { gates, refusal: _, ...timing } = schedule;
    const { hits, ...stated } = settingsFor(gates);
    const isPaired = polarisation === 'alternating' || (timing.secondPrtSeconds && !timing.prtMode);
    const own: OwnSettings = {
      fixed: { format: 'cf32_le', sync: 'none', gates, channels },
      stated: possible({
        ...stated,
        ...timing,
        polarisation,
        invertHv: isVerticalOnly || undefined,
        hits: hits && isPaired ? Math.max(FEWEST_PAIRED_HITS, hits - (hits % 2)) : hits,
      }),
    };
    if (isDeepStrictEqual(own, this.own)) return; // Metadata is repeated every few seconds, mostly unchanged.
    this.endBatch();
    if (this.own) this.items.push({ kind: 'retune', ...own });
    else this.items.unshift({ kind: 'retune', ...own });
    this.own = own;
    if (channels < samples.layout.channels)
      this.tell(
        `${this.name} has ${samples.layout.channels} channels, of which the first ${channels} can be processed.`,
      );
  }

  private endBatch(): void {
    const batch = this.batch.splice(0);
    if (batch.length === 0) return;
    const { gates = 1, channels = 1 } = this.own?.fixed ?? {};
    const iq = new Float32Array(2 * channels * gates * batch.length);
    for (const [k, { samples }] of batch.entries())
      samples.decode(iq.subarray(2 * channels * gates * k, 2 * channels * gates * (k + 1)));
    const names = Object.keys(batch[0].stamps) as StampName[];
    const stamps = names.map((name) => [name, Float64Array.from(batch, (pulse) => Number(pulse.stamps[name]))]);
    this.items.push({ kind: 'bytes', bytes: bytesOf(iq), stamps: Object.fromEntries(stamps) });
  }
}
