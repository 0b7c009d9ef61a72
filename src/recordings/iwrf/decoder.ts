import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import type { Packet, PacketTap } from '../../core/feed.js';
import type { FeedItem } from '../../profile/feed.js';
import {
  type Metadata,
  PACKET,
  readBurst,
  readCalibration,
  readProcessing,
  readPulse,
  readRadarId,
  readRadarInfo,
  readRvp8Info,
} from './packets.js';
import { type IwrfPulse, PulseReader } from './pulse-reader.js';
import { holdsItsSamples, PulseSamples } from './samples.js';
import { checkModes, wavelengthCmOf } from './settings.js';
import { PacketSplitter, type Piece } from './splitter.js';

/** How much of a stream may pass while its metadata is awaited. */
export const MOST_WAITING_BYTES = 2 ** 25;
const MOST_WAITING_PULSES = 20_000;

/** Numbers a stream's packets, and holds those that are read before anyone could ask for them. */
export class Packets implements PacketTap {
  private count = 0;
  private early: Packet[] | undefined = [];
  private listener: ((packet: Packet) => void) | undefined;

  listen(listener: (packet: Packet) => void): void {
    this.listener = listener;
    this.start();
  }

  add(packet: Omit<Packet, 'number'>): number {
    const numbered = { ...packet, number: this.count++ };
    if (this.early) this.early.push(numbered);
    else this.listener?.(numbered);
    return numbered.number;
  }

  /** Stops holding packets. Those held go to the listener, if there is one. */
  start(): void {
    for (const packet of this.early ?? []) this.listener?.(packet);
    this.early = undefined;
  }
}

/** From the bytes of an IWRF stream, a file's or a socket's, to feed items. The first item is always a `retune`. */
export class IwrfDecoder {
  private readonly splitter = new PacketSplitter();
  private readonly pulses: PulseReader;
  /** A new object whenever any part changes. */
  private metadata: Metadata = {};
  /** The pulses of a stream that was joined between its metadata packets wait for them. */
  private waiting: IwrfPulse[] | undefined = [];
  private bytesSeen = 0;
  private followsDamage = false;
  private burst = { sequence: Number.NaN, phasesDeg: [] as number[] };
  private otherRadar: number | undefined;
  private hasNamedOtherRadar = false;

  /** With no `radarId`, it follows the first radar that the stream names. */
  constructor(
    private readonly name: string,
    private readonly packets: Packets,
    private radarId?: number,
  ) {
    this.pulses = new PulseReader(name);
  }

  get startTime(): number | undefined {
    return this.pulses.startTime;
  }

  /** With no bytes, the stream has ended. */
  *push(bytes?: Uint8Array): Generator<FeedItem> {
    for (const piece of this.splitter.push(bytes)) {
      this.bytesSeen += piece.bytes.length;
      const pulse = this.take(piece);
      if (pulse && !this.waiting) yield* this.pulses.read(pulse, this.metadata);
      else if (pulse) this.waiting?.push(pulse);
      if (pulse && this.hasWaitedEnough) yield* this.release();
    }
    if (!bytes) yield* this.release();
    if (this.waiting) return;
    if (!bytes && this.followsDamage)
      yield warning(`${this.name} is truncated, or ends in something that is not a packet.`);
    if (this.otherRadar === undefined || this.hasNamedOtherRadar) return;
    yield warning(
      `${this.name} also carries radar ${this.otherRadar}. Only radar ${this.radarId} is processed; --entry chooses.`,
    );
    this.hasNamedOtherRadar = true;
  }

  private get hasWaitedEnough(): boolean {
    const { metadata, waiting = [] } = this;
    const isComplete = metadata.processing !== undefined && wavelengthCmOf(metadata) !== undefined;
    return isComplete || this.bytesSeen > MOST_WAITING_BYTES || waiting.length > MOST_WAITING_PULSES;
  }

  private *release(): Generator<FeedItem> {
    const { waiting } = this;
    if (!waiting?.length) return;
    this.waiting = undefined;
    for (const pulse of waiting) yield* this.pulses.read(pulse, this.metadata);
  }

  private isOurs({ bytes, isBigEndian = false, type }: Piece): boolean {
    const radarId = readRadarId(bytes, isBigEndian).radarId || 0;
    // Metadata with no id is for every radar.
    if (radarId === 0 && type !== PACKET.pulse) return true;
    if (radarId !== 0) this.radarId ??= radarId;
    if (radarId === (this.radarId ?? 0)) return true;
    if (type === PACKET.pulse) this.otherRadar = radarId;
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
    const samples = new PulseSamples(bytes, !isBigEndian, header, () => this.metadata.rvp8?.saturationDbm, phasesDeg);
    const packet = this.packets.add({ bytes, replace: (...sample) => samples.replace(...sample) });
    const { followsDamage } = this;
    this.followsDamage = false;
    return { header, samples, packet, followsDamage };
  }

  private note({ bytes, type, isBigEndian = false }: Piece): void {
    const { metadata } = this;
    if (type === PACKET.radarInfo) this.metadata = { ...metadata, info: readRadarInfo(bytes, isBigEndian) };
    else if (type === PACKET.calibration)
      this.metadata = { ...metadata, calibration: readCalibration(bytes, isBigEndian) };
    else if (type === PACKET.rvp8Info) this.metadata = { ...metadata, rvp8: readRvp8Info(bytes, isBigEndian) };
    else if (type === PACKET.processing) {
      const processing = readProcessing(bytes, isBigEndian);
      checkModes(this.name, processing);
      this.metadata = { ...metadata, processing };
    } else if (type === PACKET.burst) {
      const { sequence, channel, phaseDeg } = readBurst(bytes, isBigEndian);
      if (sequence !== this.burst.sequence) this.burst = { sequence, phasesDeg: [phaseDeg, phaseDeg] };
      if (channel === 0 || channel === 1) this.burst.phasesDeg[channel] = phaseDeg;
    }
  }
}

export function radarIdOf(entry: string | undefined): number | undefined {
  if (entry !== undefined && !/^\d+$/.test(entry))
    throw new InputError(`--entry must be a radar id for IWRF, not "${entry}".`);
  return entry === undefined ? undefined : Number(entry);
}
