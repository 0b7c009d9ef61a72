import type { Stamps } from '../../core/stamps.js';
import type { Session } from '../driver.js';
import { type Counting, FrameCounter } from '../framing.js';
import { FIELD_BYTES, type Framing } from './framing.js';
import type { Frame, FrameLayout } from './layout.js';
import { payloadReader } from './payload.js';

export function countingOf({ header }: Framing): Counting | undefined {
  const counter = header.find((field) => field.field === 'counter');
  return counter && { ...counter, bits: 8 * FIELD_BYTES[counter.type] };
}

/** Turns good frames into samples, stamps and gaps. */
export class FrameDecoder {
  private readonly framing: Framing;
  private readonly counter: FrameCounter;
  private readonly samplesOf: (payload: Buffer) => Buffer;
  private isInStep = false;
  private lastTime: number | bigint | undefined;
  private elapsedCounts = 0;

  /** `framesPerPulse` is for pulses that are cut by counting and sent in parts, whose first has a count of 0. */
  constructor(
    private readonly layout: FrameLayout,
    private readonly session: Pick<Session, 'emit' | 'count'>,
    private readonly framesPerPulse = 1,
  ) {
    this.framing = layout.framing;
    this.counter = new FrameCounter(countingOf(this.framing) ?? { bits: 1 }, layout.samples, session);
    this.samplesOf = payloadReader(layout);
  }

  take({ header, payload, damage, strayBytes = 0 }: Frame): void {
    const counter = header.counter === undefined ? undefined : BigInt(header.counter);
    const gap = this.counter.gapBefore(counter, damage, strayBytes / this.layout.frameBytes);
    if (gap && this.isInStep) this.session.emit(gap);
    if (gap && gap.lostSamples === undefined) this.isInStep = false;
    this.isInStep ||=
      ((counter ?? 0n) / BigInt(countingOf(this.framing)?.step ?? 1)) % BigInt(this.framesPerPulse) === 0n;
    if (this.isInStep)
      this.session.emit({ kind: 'bytes', bytes: this.samplesOf(payload), stamps: this.stampsOf(header) });
  }

  private stampsOf(header: Frame['header']): Stamps | undefined {
    const stamps: { -readonly [Name in keyof Stamps]: Stamps[Name] } = {};
    for (const field of this.framing.header) {
      if (!('scale' in field)) continue;
      const value = header[field.field] ?? Number.NaN;
      const column = new Float64Array(this.framing.pulses);
      if (field.field === 'time') {
        // The frame's time is that of its first pulse; the others follow at the PRT.
        stamps.timeSeconds = column.fill(Number.NaN).fill(field.scale * this.countsSinceStart(value, field.type), 0, 1);
      } else stamps[`${field.field}Deg`] = column.fill(field.scale * Number(value));
    }
    return Object.keys(stamps).length > 0 ? stamps : undefined;
  }

  /** An integer clock may wrap. One that is set back loses no time. */
  private countsSinceStart(time: number | bigint, type: keyof typeof FIELD_BYTES): number {
    const last = this.lastTime ?? time;
    this.lastTime = time;
    const step = type.startsWith('f')
      ? Number(time) - Number(last)
      : Number(BigInt.asIntN(8 * FIELD_BYTES[type], BigInt(time) - BigInt(last)));
    if (step > 0) this.elapsedCounts += step;
    return step < 0 ? Number.NaN : this.elapsedCounts;
  }
}
