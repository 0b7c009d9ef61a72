import { type Gap, type StreamEvent, warning } from '../core/events.js';
import { type Iq, iqLike, sliceIq } from '../core/iq.js';
import { counted } from '../core/quantity.js';
import type { SampleFormat } from '../core/sample-format.js';
import type { Pulses, Radar } from '../core/signal.js';
import type { Stamps, TimedStamps } from '../core/stamps.js';
import { Engine } from '../kernels/wasm.js';
import { pulseClock } from '../profile/timing.js';
import { clippedMask } from './clipping.js';
import type { Samples } from './decode.js';
import type { SampleClock } from './sample-clock.js';
import { ClockedSchedule } from './schedule/clocked.js';
import type { Emit } from './stage.js';
import { StampedPrt } from './stamped-prt.js';

/** Turns samples into pulses for as long as the settings stay the same. It keeps the clock up to date. */
export interface PulseFinder {
  push(samples: Samples): void;
  gap(gap: Gap): void;
  end(): void;
}

/** For samples that are already pulse after pulse. */
export class PulseCutter implements PulseFinder {
  private readonly engine = new Engine();
  private readonly gates: number;
  /** A pulse that is being filled, in each channel. */
  private partial: Iq[] = [];
  private partialCount = 0;
  /** What is left of a pulse whose start was lost. */
  private toSkip = 0;
  /** Where the schedule began, for pulses that do not say which interval follows them, or which polarisation they have. */
  private firstPosition: number;
  private readonly stampedPrt: StampedPrt;
  private readonly clocked: ClockedSchedule;
  private readonly secondsAt: (pulse: number) => number;

  constructor(
    private readonly radar: Radar,
    private readonly format: SampleFormat,
    private readonly cycle: readonly number[],
    private readonly clock: SampleClock,
    private readonly emit: Emit<Pulses | StreamEvent>,
  ) {
    this.clocked = new ClockedSchedule(radar, emit);
    this.stampedPrt = new StampedPrt(radar, (message) => this.clocked.doubtPrt(message));
    this.secondsAt = pulseClock(cycle);
    this.gates = radar.rangeMetres.length;
    this.firstPosition = clock.position;
  }

  push({ channels, count, stamps, clipped }: Samples): void {
    let used = 0;
    const take = (wanted: number): Iq[] => {
      const first = used;
      used += wanted;
      this.clock.position += wanted;
      return channels.map((iq) => sliceIq(iq, first, used));
    };
    const skipped = Math.min(this.toSkip, count);
    take(skipped);
    this.toSkip -= skipped;

    if (this.partialCount > 0) this.addToPartial(take(Math.min(this.gates - this.partialCount, count - used)));
    const whole = Math.floor((count - used) / this.gates);
    const mask = clipped?.subarray(used, used + whole * this.gates);
    if (whole > 0) this.emitPulses(take(whole * this.gates), whole, stamps, mask);
    if (used < count) this.addToPartial(take(count - used));
  }

  gap(gap: Gap): void {
    const { gates, partialCount } = this;
    this.clock.skip(gap);
    this.stampedPrt.breakOff();
    this.clocked.flush();
    this.partialCount = 0;
    if (gap.lostSamples === undefined) {
      if (partialCount > 0) {
        this.emit(
          warning('A gap of unknown length begins inside a pulse. The data after it are taken to start at gate 0.'),
        );
      }
      this.toSkip = 0;
      this.firstPosition = this.clock.position;
      this.emit(gap);
      return;
    }
    const spoiled = partialCount + gap.lostSamples - this.toSkip;
    const lostPulses = Math.max(0, Math.ceil(spoiled / gates));
    this.toSkip = lostPulses * gates - spoiled;
    this.emit({ ...gap, lostPulses });
  }

  end(): void {
    this.stampedPrt.settle();
    this.clocked.flush();
    if (this.partialCount === 0) return;
    const extent = `${counted(this.partialCount, 'sample')} into a pulse of ${this.gates}`;
    this.emit(warning(`The input ends ${extent}: it is truncated, or --gates is wrong.`));
  }

  private addToPartial(piece: Iq[]): void {
    if (this.partialCount === 0) this.partial = piece.map((iq) => iqLike(iq, this.gates));
    for (const [channel, iq] of piece.entries()) this.partial[channel].set(iq, 2 * this.partialCount);
    this.partialCount += piece[0].length / 2;
    if (this.partialCount < this.gates) return;
    this.partialCount = 0;
    this.emitPulses(this.partial, 1);
  }

  /** The pulses end at the clock's position. */
  private emitPulses(channels: Iq[], count: number, stamps?: Stamps, clipped?: Uint8Array): void {
    const { clock, gates } = this;
    const timeSeconds = new Float64Array(count);
    for (let pulse = 0, position = clock.position - count * gates; pulse < count; pulse++, position += gates) {
      const stamped = stamps?.timeSeconds?.[pulse];
      if (stamped !== undefined && !Number.isNaN(stamped)) {
        clock.anchor(stamped, position);
        this.stampedPrt.add(position / gates, stamped);
      }
      timeSeconds[pulse] = clock.secondsAt(position);
    }
    const pulses: Pulses = {
      kind: 'pulses',
      radar: this.radar,
      count,
      channels,
      clipped: clipped ?? clippedMask(this.engine, channels, this.format),
      stamps: this.byTurns({ ...stamps, timeSeconds }, !stamps?.timeSeconds),
    };
    if (stamps?.timeSeconds && !stamps.intervalSeconds) this.clocked.take(pulses);
    else this.emit(pulses);
  }

  /** Fills in what goes by turns. The clock counts in mean intervals, so its times are put right too. */
  private byTurns(stamps: TimedStamps, areTimesCounted: boolean): TimedStamps {
    const { cycle, secondsAt } = this;
    const { timeSeconds, vertical, intervalSeconds } = stamps;
    const first = (this.clock.position - this.firstPosition) / this.gates - timeSeconds.length;
    if (this.radar.polarisation === 'alternating' && !vertical)
      return { ...stamps, vertical: timeSeconds.map((_, k) => (first + k) % 2) };
    if (cycle.length === 1 || intervalSeconds) return stamps;
    const meanSeconds = secondsAt(cycle.length) / cycle.length;
    const placeOf = (k: number): number => (first + k) % cycle.length;
    return {
      ...stamps,
      timeSeconds: areTimesCounted
        ? timeSeconds.map((seconds, k) => seconds + secondsAt(placeOf(k)) - placeOf(k) * meanSeconds)
        : timeSeconds,
      intervalSeconds: timeSeconds.map((_, k) => cycle[placeOf(k)]),
    };
  }
}
