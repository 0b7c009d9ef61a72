import { InputError } from '../../core/errors.js';
import { radians } from '../../core/physics.js';
import type { FeedItem } from '../../profile/feed.js';
import { type Decoder, MOST_WAITING_BYTES } from '../weather/file.js';
import type { Packets } from '../weather/packets.js';
import { PulseStream } from '../weather/pulse-stream.js';
import { PulseSamples, VALUE_BYTES } from '../weather/samples.js';
import { noticesAfter } from './notices.js';
import {
  type Metadata,
  type Notices,
  PACKET,
  PACKET_BYTES,
  type PulseHeader,
  readBurst,
  readCalibration,
  readProcessing,
  readPulse,
  readRadarId,
  readRadarInfo,
  readRadarName,
  readRvp8Info,
} from './packets.js';
import { type IwrfPulse, PulseReader } from './pulse-reader.js';
import { wavelengthCmOf } from './settings.js';
import { PacketSplitter, type Piece } from './splitter.js';

const MOST_WAITING_PULSES = 20_000;

/** Whether a pulse's header describes samples that its packet really holds. */
function holdsItsSamples({ gates, channels, encoding, burstGates }: PulseHeader, packetBytes: number): boolean {
  const needed = PACKET_BYTES[PACKET.pulse] + 2 * channels * (gates + (burstGates || 0)) * VALUE_BYTES[encoding];
  return gates >= 1 && channels >= 1 && channels <= 4 && !(burstGates < 0) && needed <= packetBytes;
}

/** `burstPacketDeg` are the phases that separate burst packets gave for this pulse. */
function samplesOf(
  { bytes, isBigEndian }: Piece,
  header: PulseHeader,
  burstPacketDeg: readonly number[],
): PulseSamples {
  const { encoding, channels, gates, scale } = header;
  const layout = {
    encoding,
    channels,
    gates,
    isLittleEndian: !isBigEndian,
    burstGates: header.burstGates || 0,
    offset: header.offset || 0,
  };
  const samples = new PulseSamples(bytes.subarray(PACKET_BYTES[PACKET.pulse]), layout, scale);
  if (header.isCohered === 0)
    samples.phases = [header.burstDegH, header.burstDegV]
      .slice(0, channels)
      .map((statedDeg, channel) =>
        layout.burstGates > 0
          ? samples.burstPhase(channel)
          : radians(statedDeg || burstPacketDeg[channel] || header.sentPhaseDeg || 0),
      );
  return samples;
}

/** From the bytes of an IWRF stream, a file's or a socket's, to feed items. The first item is always a `retune`. */
export class IwrfDecoder implements Decoder {
  readonly stream: PulseStream;
  private readonly splitter = new PacketSplitter();
  private readonly pulses: PulseReader;
  /** A new object whenever any part changes. */
  private metadata: Metadata = {};
  /** The pulses of a stream that was joined between its metadata packets wait for them. */
  private waiting: IwrfPulse[] | undefined = [];
  private bytesSeen = 0;
  private followsDamage = false;
  private burst = { sequence: Number.NaN, phasesDeg: [] as number[] };
  private notices: Notices = {};
  private otherRadar: number | undefined;

  /** With no `radarId`, it follows the first radar that the stream names. */
  constructor(
    private readonly name: string,
    private readonly packets: Packets,
    private radarId?: number,
  ) {
    this.stream = new PulseStream(name);
    this.pulses = new PulseReader(name, this.stream);
  }

  push(bytes?: Uint8Array): FeedItem[] {
    const { name, stream } = this;
    for (const piece of this.splitter.push(bytes)) {
      this.bytesSeen += piece.bytes.length;
      const pulse = this.take(piece);
      if (pulse && !this.waiting) this.pulses.read(pulse, this.metadata);
      else if (pulse) this.waiting?.push(pulse);
      if (pulse && this.hasWaitedEnough) this.release();
    }
    if (!bytes) {
      this.release();
      this.pulses.end();
      if (this.followsDamage) stream.tell(`${name} is truncated, or ends in something that is not a packet.`);
    }
    if (this.otherRadar !== undefined)
      stream.tell(
        `${name} also carries radar ${this.otherRadar}. Only radar ${this.radarId} is processed; --entry chooses.`,
      );
    return stream.take(!bytes);
  }

  private get hasWaitedEnough(): boolean {
    const { metadata, waiting = [] } = this;
    const isComplete = metadata.processing !== undefined && wavelengthCmOf(metadata) !== undefined;
    return isComplete || this.bytesSeen > MOST_WAITING_BYTES || waiting.length > MOST_WAITING_PULSES;
  }

  private release(): void {
    const { waiting } = this;
    if (!waiting?.length) return;
    this.waiting = undefined;
    for (const pulse of waiting) this.pulses.read(pulse, this.metadata);
  }

  private isOurs({ bytes, isBigEndian = false, type }: Piece): boolean {
    const radarId = readRadarId(bytes, isBigEndian).radarId || 0;
    // Metadata with no id is for every radar.
    if (radarId === 0 && type !== PACKET.pulse) return true;
    if (radarId !== 0) this.radarId ??= radarId;
    if (radarId === (this.radarId ?? 0)) return true;
    if (type === PACKET.pulse) this.otherRadar ??= radarId;
    return false;
  }

  private take(piece: Piece): IwrfPulse | undefined {
    const { bytes, type, isBigEndian = false } = piece;
    const isOurs = type !== undefined && this.isOurs(piece);
    const header = isOurs && type === PACKET.pulse ? readPulse(bytes, isBigEndian) : undefined;
    if (!header || !holdsItsSamples(header, bytes.length)) {
      this.packets.add({ bytes });
      if (type === undefined || header) this.followsDamage = true;
      else if (isOurs) this.note(piece);
      return undefined;
    }
    const phasesDeg = this.burst.sequence === header.sequence ? this.burst.phasesDeg : [];
    const samples = samplesOf(piece, header, phasesDeg);
    const packet = this.packets.add({ bytes, replace: (...sample) => samples.replace(...sample) });
    const { followsDamage, notices } = this;
    this.followsDamage = false;
    if (notices.begins) this.notices = { ...notices, begins: undefined };
    return { header, samples, packet, followsDamage, notices };
  }

  private note({ bytes, type, isBigEndian = false }: Piece): void {
    const { metadata } = this;
    if (type === PACKET.radarInfo)
      this.metadata = {
        ...metadata,
        info: Object.assign(readRadarInfo(bytes, isBigEndian), { name: readRadarName(bytes) }),
      };
    else if (type === PACKET.calibration)
      this.metadata = { ...metadata, calibration: readCalibration(bytes, isBigEndian) };
    else if (type === PACKET.rvp8Info) this.metadata = { ...metadata, rvp8: readRvp8Info(bytes, isBigEndian) };
    else if (type === PACKET.processing)
      this.metadata = { ...metadata, processing: readProcessing(bytes, isBigEndian) };
    else if (type === PACKET.burst) {
      const { sequence, channel, phaseDeg } = readBurst(bytes, isBigEndian);
      if (sequence !== this.burst.sequence) this.burst = { sequence, phasesDeg: [phaseDeg, phaseDeg] };
      if (channel === 0 || channel === 1) this.burst.phasesDeg[channel] = phaseDeg;
    } else this.notices = noticesAfter(this.notices, { bytes, type, isBigEndian });
  }
}

export function radarIdOf(entry: string | undefined): number | undefined {
  if (entry !== undefined && !/^\d+$/.test(entry))
    throw new InputError(`--entry must be a radar id for IWRF, not "${entry}".`);
  return entry === undefined ? undefined : Number(entry);
}
