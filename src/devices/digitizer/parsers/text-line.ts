// A frame as a line of numbers: the header's fields, and then the samples.
import { bitsOf, isFloatFormat, type SampleFormat } from '../../../core/sample-format.js';
import type { Frame, FrameLayout, Header } from '../layout.js';
import type { PacketReader } from './delimited.js';

export const NEWLINE = 0x0a;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** In text, a skipped field's `bytes` are columns. */
export const headerColumnsOf = ({ framing }: FrameLayout): number =>
  framing.header.reduce((sum, field) => sum + (field.field === 'skip' ? field.bytes : 1), 0);

/** The words between a line's sync word and its trailer. Undefined if it lacks either. */
export function wordsOf(line: Buffer, { sync, trailer }: FrameLayout): string[] | undefined {
  const text = line
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .trim();
  const [opening, closing] = [sync, trailer].map((bytes) => bytes.toString('latin1').trim());
  if (!text.startsWith(opening) || !text.endsWith(closing)) return undefined;
  return text
    .slice(opening.length, text.length - closing.length)
    .split(/[\s,;]+/)
    .filter(Boolean);
}

export function fitsFormat(word: string, format: SampleFormat): boolean {
  const [value, range] = [Number(word), 2 ** bitsOf(format)];
  const lowest = format[1] === 'u' ? 0 : -range / 2;
  return (
    NUMBER.test(word) &&
    (isFloatFormat(format) || (Number.isInteger(value) && value >= lowest && value < lowest + range))
  );
}

function payloadOf(words: readonly string[], format: SampleFormat): Buffer {
  const size = bitsOf(format) / 8;
  const bytes = Buffer.alloc(size * words.length);
  words.forEach((word, k) => {
    if (isFloatFormat(format)) bytes[size === 4 ? 'writeFloatLE' : 'writeDoubleLE'](Number(word), k * size);
    else bytes[format[1] === 'u' ? 'writeUIntLE' : 'writeIntLE'](Number(word), k * size, size);
    if (format.endsWith('_be')) bytes.subarray(k * size, (k + 1) * size).reverse();
  });
  return bytes;
}

function frameOf(words: readonly string[], layout: FrameLayout): Frame | undefined {
  const { framing, shape, values } = layout;
  if (words.length !== headerColumnsOf(layout) + values) return undefined;
  const header: Header = {};
  let column = 0;
  for (const field of framing.header) {
    const word = words[column];
    column += field.field === 'skip' ? field.bytes : 1;
    if (field.field === 'skip') continue;
    const isFloat = field.type.startsWith('f');
    if (!(isFloat ? NUMBER : /^-?\d{1,20}$/).test(word)) return undefined;
    header[field.field] = isFloat ? Number(word) : BigInt(word);
  }
  const samples = words.slice(column);
  const isSound = layout.hasRightLength(header) && samples.every((word) => fitsFormat(word, shape.format));
  return isSound ? { header, payload: payloadOf(samples, shape.format) } : undefined;
}

/** A line with no digit in it, such as a title, was never a frame. */
export const lineReader =
  (layout: FrameLayout): PacketReader =>
  (line) =>
    frameOf(wordsOf(line, layout) ?? [], layout) ?? (/\d/.test(line.toString('latin1')) ? 'garbage' : undefined);
