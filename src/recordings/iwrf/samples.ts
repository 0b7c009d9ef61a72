// The five ways in which IWRF stores a sample. Decoded, 10·log10(I² + Q²) is dBm at the digitizer.
import { amplitudeRatio, decibels, radians } from '../../core/physics.js';
import { PACKET, PACKET_BYTES, type PulseHeader } from './packets.js';

const [FLOAT, INT16, DBM_AND_PHASE, SIGMET, INT32] = [1, 2, 3, 4, 5];
const VALUE_BYTES: Record<number, number> = { [FLOAT]: 4, [INT16]: 2, [DBM_AND_PHASE]: 2, [SIGMET]: 2, [INT32]: 4 };
const RADIANS_PER_COUNT = (2 * Math.PI) / 2 ** 16;
const USUAL_SATURATION_DBM = 6;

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

/** Whether a pulse's header describes samples that its packet really holds. */
export function holdsItsSamples({ gates, channels, encoding, burstGates }: PulseHeader, packetBytes: number): boolean {
  const needed = PACKET_BYTES[PACKET.pulse] + 2 * channels * (gates + (burstGates || 0)) * VALUE_BYTES[encoding];
  return gates >= 1 && channels >= 1 && channels <= 4 && !(burstGates < 0) && needed <= packetBytes;
}

/** The samples of one pulse packet: whole channels one after another, each with its burst samples first. */
export class PulseSamples {
  private readonly view: DataView;

  private scale: number;
  private readonly offset: number;
  /** The transmitter's phase in each channel, which is taken off; 0 where the writer has done so. */
  private readonly phases: number[];

  /** `burstPacketDeg` are the phases that separate burst packets gave for this pulse. */
  constructor(
    bytes: Buffer,
    private readonly isLittleEndian: boolean,
    private readonly header: PulseHeader,
    private readonly saturationDbm: () => number | undefined,
    burstPacketDeg: readonly number[],
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.scale = header.encoding === SIGMET ? 1 : header.scale;
    this.offset = header.offset || 0;
    this.phases = [header.burstDegH, header.burstDegV].slice(0, header.channels).map((statedDeg, channel) => {
      if (header.isCohered !== 0) return 0;
      if (!(header.burstGates > 0)) return radians(statedDeg || burstPacketDeg[channel] || 0);
      const burst = new Float32Array(2);
      this.read(this.placeOf(channel, -1), burst, 0);
      return Math.atan2(burst[1], burst[0]) || 0;
    });
  }

  /** The first `gates` of the first `channels`, alternating sample by sample. */
  decode(channels: number, gates: number): Float32Array {
    // The saturation level may have come after the pulse did.
    if (this.header.encoding === SIGMET) this.scale = amplitudeRatio(this.saturationDbm() || USUAL_SATURATION_DBM);
    const iq = new Float32Array(2 * channels * gates);
    const sampleBytes = 2 * VALUE_BYTES[this.header.encoding];
    for (let channel = 0; channel < channels; channel++) {
      const [cos, sin] = [Math.cos(this.phases[channel]), Math.sin(this.phases[channel])];
      for (
        let to = 2 * channel, from = this.placeOf(channel, 0);
        to < iq.length;
        to += 2 * channels, from += sampleBytes
      ) {
        this.read(from, iq, to);
        const i = iq[to];
        iq[to] = i * cos + iq[to + 1] * sin;
        iq[to + 1] = iq[to + 1] * cos - i * sin;
      }
    }
    return iq;
  }

  /** Stores a sample as `decode` would give it back. */
  replace(channel: number, gate: number, coheredI: number, coheredQ: number): void {
    const {
      view,
      isLittleEndian,
      scale,
      offset,
      header: { encoding },
    } = this;
    const [cos, sin] = [Math.cos(this.phases[channel]), Math.sin(this.phases[channel])];
    const [i, q] = [coheredI * cos - coheredQ * sin, coheredQ * cos + coheredI * sin];
    const counts = (value: number): number => clamped((value - offset) / scale, 8 * VALUE_BYTES[encoding]);
    let stored = [counts(i), counts(q)];
    if (encoding === FLOAT) stored = [i, q];
    if (encoding === SIGMET) stored = [toSigmet(i / scale), toSigmet(q / scale)];
    if (encoding === DBM_AND_PHASE)
      stored = [counts(decibels(i * i + q * q)), Math.round(Math.atan2(q, i) / RADIANS_PER_COUNT)];
    const store = encoding === FLOAT ? 'setFloat32' : encoding === INT32 ? 'setInt32' : 'setInt16';
    for (const [part, value] of stored.entries())
      view[store](this.placeOf(channel, gate) + part * VALUE_BYTES[encoding], value, isLittleEndian);
  }

  private placeOf(channel: number, gate: number): number {
    const { gates, encoding } = this.header;
    const burstGates = this.header.burstGates || 0;
    return (
      PACKET_BYTES[PACKET.pulse] + 2 * VALUE_BYTES[encoding] * (channel * (gates + burstGates) + burstGates + gate)
    );
  }

  private read(at: number, iq: Float32Array, to: number): void {
    const { view, isLittleEndian, scale, offset } = this;
    switch (this.header.encoding) {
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
