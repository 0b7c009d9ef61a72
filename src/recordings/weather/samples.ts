// The five ways in which IWRF stores a sample. RVP has one of them. Decoded, 10·log10(I² + Q²) is dBm at the digitizer.
import { energyOf } from '../../core/iq.js';
import { amplitudeRatio, decibels } from '../../core/physics.js';

const [FLOAT, INT16, DBM_AND_PHASE, INT32] = [1, 2, 3, 5];
export const SIGMET = 4;
export const VALUE_BYTES: Record<number, number> = {
  [FLOAT]: 4,
  [INT16]: 2,
  [DBM_AND_PHASE]: 2,
  [SIGMET]: 2,
  [INT32]: 4,
};
const RADIANS_PER_COUNT = (2 * Math.PI) / 2 ** 16;
export const USUAL_SATURATION_DBM = 6;

/** Sigmet's 16-bit float: four bits of exponent, a sign, and eleven of mantissa. It is not IEEE's half. */
export function fromSigmet(code: number): number {
  const [exponent, isNegative, mantissa] = [code >> 12, code & 0x800, code & 0x7ff];
  if (exponent === 0) return (isNegative ? mantissa - 2048 : mantissa) * 2 ** -24;
  return (isNegative ? mantissa - 4096 : mantissa + 2048) * 2 ** (exponent - 25);
}

export function toSigmet(value: number): number {
  for (let exponent = 0; exponent < 16; exponent++) {
    const whole = Math.round(value * 2 ** (25 - Math.max(1, exponent)));
    const limit = exponent === 0 ? 2048 : 4096;
    if (whole < -limit || whole >= limit) continue;
    if (exponent === 0) return whole & 0xfff;
    return (exponent << 12) | (whole < 0 ? 0x800 | Math.min(0x7ff, whole + 4096) : Math.max(0, whole - 2048));
  }
  return value < 0 ? 0xf800 : 0xf7ff;
}

const SIGMET_VALUES = Float32Array.from({ length: 2 ** 16 }, (_, code) => fromSigmet(code));

const clamped = (value: number, bits: number): number =>
  Math.max(-(2 ** (bits - 1)), Math.min(2 ** (bits - 1) - 1, Math.round(value)));

export interface SampleLayout {
  readonly encoding: number;
  readonly isLittleEndian: boolean;
  readonly channels: number;
  readonly burstGates: number;
  readonly gates: number;
  readonly offset: number;
}

/** The samples of one pulse: whole channels one after another, each with its burst samples first. */
export class PulseSamples {
  private readonly view: DataView;
  /** The transmitter's phase in each stored channel, which is taken off; nothing where the writer has done so. */
  phases: readonly number[] = [];
  /** The stored channels that are read, in the order in which they are. */
  order: readonly number[] = [0];

  constructor(
    bytes: Buffer,
    readonly layout: SampleLayout,
    public scale: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  burstPhase(stored: number): number {
    const burst = new Float32Array(2);
    this.read(this.placeOf(stored, -1), burst, 0);
    return Math.atan2(burst[1], burst[0]) || 0;
  }

  energyOf(stored: number): number {
    const iq = new Float32Array(2 * this.layout.gates);
    this.decodeChannel(stored, iq, 0, 2);
    return energyOf(iq) || 0;
  }

  /** Fills `iq` with as many gates as fit, with the channels by turns. */
  decode(iq: Float32Array): void {
    for (const [channel, stored] of this.order.entries())
      this.decodeChannel(stored, iq, 2 * channel, 2 * this.order.length);
  }

  private decodeChannel(stored: number, iq: Float32Array, first: number, step: number): void {
    const { view, scale } = this;
    const { encoding, gates, isLittleEndian } = this.layout;
    const [end, sampleBytes, phase] = [
      Math.min(iq.length, step * gates),
      2 * VALUE_BYTES[encoding],
      this.phases[stored],
    ];
    let from = this.placeOf(stored, 0);
    if (encoding !== SIGMET) for (let to = first; to < end; to += step, from += sampleBytes) this.read(from, iq, to);
    else {
      // The usual encoding of a long volume, so it has a loop of its own.
      for (let to = first; to < end; to += step, from += sampleBytes) {
        iq[to] = SIGMET_VALUES[view.getUint16(from, isLittleEndian)] * scale;
        iq[to + 1] = SIGMET_VALUES[view.getUint16(from + 2, isLittleEndian)] * scale;
      }
    }
    if (!phase) return;
    const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
    for (let to = first; to < end; to += step) {
      const i = iq[to];
      iq[to] = i * cos + iq[to + 1] * sin;
      iq[to + 1] = iq[to + 1] * cos - i * sin;
    }
  }

  /** Stores a sample as `decode` would give it back. */
  replace(channel: number, gate: number, coheredI: number, coheredQ: number): void {
    const { view, scale } = this;
    const { encoding, isLittleEndian, offset, gates } = this.layout;
    if (gate >= gates) return;
    const phase = this.phases[this.order[channel]] ?? 0;
    const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
    const [i, q] = [coheredI * cos - coheredQ * sin, coheredQ * cos + coheredI * sin];
    const counts = (value: number): number => clamped((value - offset) / scale, 8 * VALUE_BYTES[encoding]);
    let stored = [counts(i), counts(q)];
    if (encoding === FLOAT) stored = [i, q];
    if (encoding === SIGMET) stored = [toSigmet(i / scale), toSigmet(q / scale)];
    if (encoding === DBM_AND_PHASE)
      stored = [counts(decibels(i * i + q * q)), Math.round(Math.atan2(q, i) / RADIANS_PER_COUNT)];
    const store = encoding === FLOAT ? 'setFloat32' : encoding === INT32 ? 'setInt32' : 'setInt16';
    for (const [part, value] of stored.entries())
      view[store](this.placeOf(this.order[channel], gate) + part * VALUE_BYTES[encoding], value, isLittleEndian);
  }

  private placeOf(stored: number, gate: number): number {
    const { gates, burstGates, encoding } = this.layout;
    return 2 * VALUE_BYTES[encoding] * (stored * (gates + burstGates) + burstGates + gate);
  }

  private read(at: number, iq: Float32Array, to: number): void {
    const { view, scale } = this;
    const { encoding, isLittleEndian, offset } = this.layout;
    switch (encoding) {
      case FLOAT:
        iq[to] = view.getFloat32(at, isLittleEndian);
        iq[to + 1] = view.getFloat32(at + 4, isLittleEndian);
        break;
      case INT32:
        iq[to] = view.getInt32(at, isLittleEndian) * scale + offset;
        iq[to + 1] = view.getInt32(at + 4, isLittleEndian) * scale + offset;
        break;
      case INT16:
        iq[to] = view.getInt16(at, isLittleEndian) * scale + offset;
        iq[to + 1] = view.getInt16(at + 2, isLittleEndian) * scale + offset;
        break;
      case SIGMET:
        iq[to] = SIGMET_VALUES[view.getUint16(at, isLittleEndian)] * scale;
        iq[to + 1] = SIGMET_VALUES[view.getUint16(at + 2, isLittleEndian)] * scale;
        break;
      default: {
        const amplitude = amplitudeRatio(view.getInt16(at, isLittleEndian) * scale + offset);
        const phase = view.getInt16(at + 2, isLittleEndian) * RADIANS_PER_COUNT;
        iq[to] = amplitude * Math.cos(phase);
        iq[to + 1] = amplitude * Math.sin(phase);
      }
    }
  }
}
