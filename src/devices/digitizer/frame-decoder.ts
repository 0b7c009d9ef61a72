import type { Stamps } from '../../core/stamps.js';
import type { Session } from '../driver.js';
import { FrameCounter } from '../framing.js';
import type { Frame } from './frame-parser.js';
import { FIELD_BYTES, type Framing } from './framing.js';

export interface FrameShape {
  readonly gates: number;
  readonly channels: number;
  readonly sampleBytes: number;
}

/** From all of H and then all of V in each pulse, to H and V by turns. The values are not touched. */
function interleaved(payload: Buffer, { gates, channels, sampleBytes }: FrameShape): Buffer {
  const result = Buffer.allocUnsafe(payload.length);
  for (let sample = 0; sample * sampleBytes < payload.length; sample++) {
    const inPulse = sample % (gates * channels);
    const to = sampleBytes * (sample - inPulse + (inPulse % gates) * channels + Math.floor(inPulse / gates));
    for (let k = 0; k < sampleBytes; k++) result[to + k] = payload[sample * sampleBytes + k];
  }
  return result;
}

/** Turns good frames into samples, stamps and gaps. */
export class FrameDecoder {
  private readonly counter: FrameCounter;
  private lastTime: number | bigint | undefined;
  private elapsedCounts = 0;

  constructor(
    private readonly framing: Framing,
    private readonly shape: FrameShape,
    private readonly session: Pick<Session, 'emit' | 'count'>,
  ) {
    const counter = framing.header.find((field) => field.field === 'counter');
    this.counter = new FrameCounter(counter ? 8 * FIELD_BYTES[counter.type] : 1, framing.pulses * shape.gates, session);
  }

  take({ header, payload, damage }: Frame): void {
    const gap = this.counter.gapBefore(header.counter === undefined ? undefined : BigInt(header.counter), damage);
    if (gap) this.session.emit(gap);
    const bytes =
      this.framing.channelLayout === 'blocks' && this.shape.channels > 1 ? interleaved(payload, this.shape) : payload;
    this.session.emit({ kind: 'bytes', bytes, stamps: this.stampsOf(header) });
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
