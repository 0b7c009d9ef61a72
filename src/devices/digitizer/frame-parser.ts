import { Parser } from 'binary-parser';
import { ByteQueue } from '../../core/byte-queue.js';
import { InputError } from '../../core/errors.js';
import type { GapCause } from '../../core/events.js';
import { LIMITS } from '../../core/limits.js';
import { checkExtent, findMarker } from '../framing.js';
import { CHECKSUMS } from './checksum.js';
import { CHECKSUM_BYTES, FIELD_BYTES, type Framing, type HeaderField, hexBytes } from './framing.js';

export type Header = Partial<Record<Exclude<HeaderField['field'], 'skip'>, number | bigint>>;

export interface Frame {
  readonly header: Header;
  readonly payload: Buffer;
  /** What was wrong with the bytes that were passed over since the last frame, if any were. */
  readonly damage?: GapCause;
}

const READERS = {
  u8: 'uint8',
  i8: 'int8',
  u16: 'uint16',
  i16: 'int16',
  u32: 'uint32',
  i32: 'int32',
  u64: 'uint64',
  f32: 'float',
  f64: 'double',
} as const;

/** Only the schema's own field names reach the generated code. */
function compileHeader({ header, byteOrder }: Framing): Parser {
  const parser = new Parser();
  for (const field of header) {
    if (field.field === 'skip') parser.seek(field.bytes);
    else {
      const reader = READERS[field.type];
      const suffix = byteOrder === 'little' ? 'le' : 'be';
      parser[reader === 'uint8' || reader === 'int8' ? reader : (`${reader}${suffix}` as const)](field.field);
    }
  }
  return parser;
}

/** Finds the frames that a profile describes. After any damage it moves on by one byte and looks again. */
export class FrameParser {
  readonly frameBytes: number;
  /** For explaining a stream in which no frame is found. */
  readonly seen = { bytes: 0, badChecksums: 0, wrongLength: undefined as number | undefined };
  readonly expectedLength: number | undefined;
  private readonly queue = new ByteQueue();
  private readonly sync: Buffer;
  private readonly header: Parser;
  private readonly payloadStart: number;
  private damage: GapCause | undefined;

  constructor(
    private readonly framing: Framing,
    gates: number,
    private readonly payloadBytes: number,
  ) {
    this.sync = hexBytes(framing.sync);
    this.header = compileHeader(framing);
    this.payloadStart = framing.header.reduce(
      (end, field) => end + (field.field === 'skip' ? field.bytes : FIELD_BYTES[field.type]),
      this.sync.length,
    );
    this.frameBytes = this.payloadStart + payloadBytes + (framing.checksum ? CHECKSUM_BYTES[framing.checksum.type] : 0);
    if (this.frameBytes > LIMITS.frameBytes) {
      throw new InputError(
        `These settings make frames of ${this.frameBytes} bytes, and the limit is ${LIMITS.frameBytes}.`,
      );
    }
    const length = framing.header.find((field) => field.field === 'length');
    this.expectedLength = length && { payloadBytes, frameBytes: this.frameBytes, gates }[length.counts];
  }

  get heldBytes(): number {
    return this.queue.length;
  }

  /** Forgets a partial frame, when the link itself has lost bytes. */
  reset(cause: GapCause): void {
    this.queue.drop(this.queue.length);
    this.damage = cause;
  }

  *push(bytes: Uint8Array): Generator<Frame> {
    const { queue, sync, payloadStart, frameBytes } = this;
    queue.push(bytes);
    this.seen.bytes += bytes.length;
    while (queue.length >= payloadStart) {
      if (!queue.peek(sync.length).equals(sync)) {
        this.passOver(findMarker(queue.peek(), sync), 'garbage');
        continue;
      }
      const header: Header = this.header.parse(queue.peek(payloadStart).subarray(sync.length));
      if (header.length !== undefined && Number(header.length) !== this.expectedLength) {
        this.seen.wrongLength = Number(header.length);
        this.passOver(1, 'garbage');
        continue;
      }
      if (queue.length < frameBytes) return;
      const verdict = this.framing.checksum
        ? this.checkSum(queue.peek(frameBytes))
        : checkExtent(queue, frameBytes, sync.length, [sync]);
      if (verdict === 'unsure') return;
      if (verdict !== 'whole') {
        this.passOver(1, verdict === 'cut' ? 'garbage' : verdict);
        continue;
      }
      const { damage } = this;
      this.damage = undefined;
      yield {
        header,
        damage,
        payload: queue.take(frameBytes).subarray(payloadStart, payloadStart + this.payloadBytes),
      };
    }
  }

  private checkSum(frame: Buffer): 'whole' | 'checksum' {
    const { checksum, byteOrder } = this.framing;
    if (!checksum) return 'whole';
    const start = { sync: 0, header: this.sync.length, payload: this.payloadStart }[checksum.from];
    const end = this.payloadStart + this.payloadBytes;
    const sent =
      byteOrder === 'little' ? frame.readUIntLE(end, frame.length - end) : frame.readUIntBE(end, frame.length - end);
    if (CHECKSUMS[checksum.type](frame.subarray(start, end)) === sent) return 'whole';
    this.seen.badChecksums++;
    return 'checksum';
  }

  private passOver(bytes: number, cause: GapCause): void {
    this.queue.drop(bytes);
    this.damage ??= cause;
  }
}
