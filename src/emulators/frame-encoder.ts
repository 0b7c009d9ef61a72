// A digitizer's side of its framing. It takes the sizes and the checksum from the driver's layout, and does the rest itself.
import { range } from 'd3-array';
import { bitsOf, isFloatFormat, isRealFormat, type SampleFormat } from '../core/sample-format.js';
import { checksumBytesOf } from '../devices/digitizer/checksum.js';
import type { Framing, HeaderField } from '../devices/digitizer/framing.js';
import { FrameLayout, type FrameShape, fieldBytesOf } from '../devices/digitizer/layout.js';
import type { Block } from './playback.js';

/** The emulated antenna turns at this rate, at half a degree of elevation. */
const DEGREES_PER_SECOND = 18;
/** Fits in a datagram in any format. */
const BARE_SAMPLES = 1024;

type Sent = Omit<Block, 'faults'>;

function encodeNumber(value: number, size: number, isFloat: boolean, byteOrder: Framing['byteOrder']): Buffer {
  const bytes = Buffer.alloc(8);
  if (!isFloat) bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(Math.round(value))));
  else if (size === 4) bytes.writeFloatLE(value);
  else bytes.writeDoubleLE(value);
  return byteOrder === 'little' ? bytes.subarray(0, size) : bytes.subarray(0, size).reverse();
}

function fieldValue(field: HeaderField, { index, seconds }: Sent, layout: FrameLayout): number {
  if (field.field === 'skip') return 0;
  if (field.field === 'length') return layout.expectedLength ?? 0;
  if (field.field === 'counter') return (index * field.step) % (field.modulus ?? 2 ** (8 * fieldBytesOf(field)));
  const value =
    { time: seconds, azimuth: (DEGREES_PER_SECOND * seconds) % 360, elevation: 0.5 }[field.field] / field.scale;
  return field.type.startsWith('f') ? value : Math.round(value);
}

/** The index of each value, in the order of sending. */
function sendingOrder({ framing, shape, samples }: FrameLayout): number[] {
  const gates = framing.samples ?? shape.gates;
  const parts = isRealFormat(shape.format) ? [0] : framing.iqOrder === 'qi' ? [1, 0] : [0, 1];
  const channels = range(shape.channels);
  const blocks = framing.channelLayout === 'blocks' ? channels.map((channel) => [channel]) : [channels];
  return range(0, samples, gates).flatMap((first) =>
    blocks.flatMap((block) => {
      const starts = range(first, first + gates).flatMap((gate) =>
        block.map((channel) => (gate * shape.channels + channel) * parts.length),
      );
      return framing.iqLayout === 'blocks'
        ? parts.flatMap((part) => starts.map((at) => at + part))
        : starts.flatMap((at) => parts.map((part) => at + part));
    }),
  );
}

/** The top bits of each word as one long number, written from its low end or its high one. */
function packed(words: Buffer, bits: number, isBigEndian: boolean): Buffer {
  const size = bits / 6;
  const digits = range(0, words.length, size).map((at) => {
    const word = isBigEndian ? words.readUIntBE(at, size) : words.readUIntLE(at, size);
    return word
      .toString(16)
      .padStart(2 * size, '0')
      .slice(0, bits / 4);
  });
  const spare = (digits.length * bits) % 8 ? ['0'] : [];
  return isBigEndian
    ? Buffer.from([...digits, ...spare].join(''), 'hex')
    : Buffer.from([...digits, ...spare].reverse().join(''), 'hex').reverse();
}

function numbersOf(words: Buffer, format: SampleFormat): number[] {
  const size = bitsOf(format) / 8;
  return range(0, words.length, size).map((at) => {
    const word = Buffer.from(words.subarray(at, at + size));
    if (format.endsWith('_be')) word.reverse();
    if (isFloatFormat(format)) return size === 4 ? word.readFloatLE() : word.readDoubleLE();
    return format[1] === 'u' ? word.readUIntLE(0, size) : word.readIntLE(0, size);
  });
}

const slip = (frame: Buffer): Buffer =>
  Buffer.from([
    0xc0,
    ...[...frame].flatMap((byte) => (byte === 0xc0 ? [0xdb, 0xdc] : byte === 0xdb ? [0xdb, 0xdd] : byte)),
    0xc0,
  ]);

function cobs(frame: Buffer): Buffer {
  const runs = frame.toString('latin1').split('\0');
  const blocks = runs.flatMap((run) => range(0, run.length + 1, 254).map((at) => run.slice(at, at + 254)));
  return Buffer.from(`${blocks.map((block) => String.fromCharCode(block.length + 1) + block).join('')}\0`, 'latin1');
}

function binaryFrame(layout: FrameLayout, words: Buffer, block: Sent): Buffer {
  const { framing, shape, sync, trailer } = layout;
  const { checksum, byteOrder, packedBits, encoding } = framing;
  const fields = framing.header.map((field) =>
    field.field === 'skip'
      ? Buffer.alloc(field.bytes)
      : encodeNumber(fieldValue(field, block, layout), fieldBytesOf(field), field.type.startsWith('f'), byteOrder),
  );
  const covered = Buffer.concat([
    sync,
    ...fields,
    packedBits ? packed(words, packedBits, shape.format.endsWith('_be')) : words,
  ]);
  const sum = encodeNumber(
    layout.checksumOf(covered),
    checksumBytesOf(checksum),
    false,
    checksum?.byteOrder ?? byteOrder,
  );
  const frame = Buffer.concat([covered, sum, trailer]);
  return encoding === 'slip' ? slip(frame) : encoding === 'cobs' ? cobs(frame) : frame;
}

function textFrame(layout: FrameLayout, words: Buffer, block: Sent): Buffer {
  const { framing, shape, sync, trailer } = layout;
  const fields = framing.header.flatMap((field) =>
    Array(field.field === 'skip' ? field.bytes : 1).fill(fieldValue(field, block, layout)),
  );
  return Buffer.concat([
    sync,
    Buffer.from([...fields, ...numbersOf(words, shape.format)].join()),
    trailer,
    Buffer.from('\r\n'),
  ]);
}

/** How many samples go in a frame, and the means to make one of them. */
export function frameEncoder(
  framing: Framing | undefined,
  shape: FrameShape,
): { samples: number; encode(block: Sent): Uint8Array } {
  if (!framing) return { samples: BARE_SAMPLES, encode: ({ bytes }) => bytes };
  const layout = new FrameLayout(framing, shape);
  const [order, size] = [sendingOrder(layout), bitsOf(shape.format) / 8];
  return {
    samples: layout.samples,
    encode(block) {
      const words = Buffer.allocUnsafe(order.length * size);
      order.forEach((from, to) => {
        for (let byte = 0; byte < size; byte++) words[to * size + byte] = block.bytes[from * size + byte];
      });
      return (framing.encoding === 'text' ? textFrame : binaryFrame)(layout, words, block);
    },
  };
}
