// Where everything lies in one frame, and whether some bytes are such a frame.
import { Parser } from 'binary-parser';
import { InputError } from '../../core/errors.js';
import type { GapCause } from '../../core/events.js';
import { LIMITS } from '../../core/limits.js';
import { bitsOf, bytesPerSample, isFloatFormat, isRealFormat, type SampleFormat } from '../../core/sample-format.js';
import { checksumBytesOf, checksumFor } from './checksum.js';
import { FIELD_BYTES, type Framing, type HeaderField, hexBytes } from './framing.js';

export type Header = Partial<Record<Exclude<HeaderField['field'], 'skip'>, number | bigint>>;

export interface Frame {
  readonly header: Header;
  readonly payload: Buffer;
  /** What was wrong with the bytes that were passed over since the last frame, if any were, and how many they were. */
  readonly damage?: GapCause;
  readonly strayBytes?: number;
}

export interface FrameShape {
  readonly gates: number;
  readonly channels: number;
  readonly format: SampleFormat;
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

export const fieldBytesOf = (field: HeaderField): number =>
  field.field === 'skip' ? field.bytes : FIELD_BYTES[field.type];

export class FrameLayout {
  readonly sync: Buffer;
  readonly trailer: Buffer;
  /** Of each channel. */
  readonly samples: number;
  /** One sample of every channel, as it is sent. */
  readonly instantBytes: number;
  readonly payloadStart: number;
  readonly payloadEnd: number;
  readonly frameBytes: number;
  readonly expectedLength: number | undefined;
  private readonly header: Parser;
  private readonly sum: ((bytes: Buffer) => number) | undefined;

  constructor(
    readonly framing: Framing,
    readonly shape: FrameShape,
  ) {
    const { checksum, packedBits, header } = framing;
    const { gates, channels, format } = shape;
    if (packedBits && (isFloatFormat(format) || bitsOf(format) !== (4 * packedBits) / 3))
      throw new InputError(
        `Samples packed in ${packedBits} bits need an integer format of ${(4 * packedBits) / 3}, not ${format}.`,
      );
    [this.sync, this.trailer] = [hexBytes(framing.sync), hexBytes(framing.trailer)];
    this.samples = framing.samples ?? framing.pulses * gates;
    this.instantBytes = channels * bytesPerSample(format) * (packedBits ? 0.75 : 1);
    const payloadBytes = Math.ceil(this.samples * this.instantBytes);
    this.payloadStart = header.reduce((end, field) => end + fieldBytesOf(field), this.sync.length);
    this.payloadEnd = this.payloadStart + payloadBytes;
    this.frameBytes = this.payloadEnd + checksumBytesOf(checksum) + this.trailer.length;
    if (this.frameBytes > LIMITS.frameBytes)
      throw new InputError(
        `These settings make frames of ${this.frameBytes} bytes, and the limit is ${LIMITS.frameBytes}.`,
      );
    const length = header.find((field) => field.field === 'length');
    this.expectedLength = length && { payloadBytes, frameBytes: this.frameBytes, gates }[length.counts];
    this.header = compileHeader(framing);
    this.sum = checksum && checksumFor(checksum);
  }

  /** The numbers in a frame's samples. */
  get values(): number {
    return this.samples * this.shape.channels * (isRealFormat(this.shape.format) ? 1 : 2);
  }

  /** `bytes` must reach the payload. */
  headerOf(bytes: Buffer): Header {
    return this.header.parse(bytes.subarray(this.sync.length, this.payloadStart));
  }

  hasRightLength({ length }: Header): boolean {
    return length === undefined || Number(length) === this.expectedLength;
  }

  checksumOf(frame: Buffer): number {
    const start = { sync: 0, header: this.sync.length, payload: this.payloadStart }[
      this.framing.checksum?.from ?? 'sync'
    ];
    return this.sum?.(frame.subarray(start, this.payloadEnd)) ?? 0;
  }

  passesChecksum(frame: Buffer): boolean {
    const { checksum, byteOrder } = this.framing;
    if (!checksum) return true;
    const read = (checksum.byteOrder ?? byteOrder) === 'little' ? 'readUIntLE' : 'readUIntBE';
    return frame[read](this.payloadEnd, checksumBytesOf(checksum)) === this.checksumOf(frame);
  }

  /** The frame that these bytes are, or what is wrong with them. */
  read(bytes: Buffer): Frame | GapCause {
    const { sync, trailer, frameBytes } = this;
    if (bytes.length !== frameBytes || !bytes.subarray(0, sync.length).equals(sync)) return 'garbage';
    const header = this.headerOf(bytes);
    if (!this.hasRightLength(header)) return 'garbage';
    if (!this.passesChecksum(bytes)) return 'checksum';
    if (!bytes.subarray(frameBytes - trailer.length).equals(trailer)) return 'garbage';
    return { header, payload: bytes.subarray(this.payloadStart, this.payloadEnd) };
  }
}
