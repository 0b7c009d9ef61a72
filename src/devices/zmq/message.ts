// One message of a GNU Radio sink: with pass_tags a header and tags, and then the samples.
import { PmtParser } from '../../recordings/gnuradio/pmt.js';

const OPENING = Buffer.of(0xf0, 0x5f, 1);
const HEADER_BYTES = 19;
const MOST_TAGS = 2 ** 20;

export interface Tag {
  readonly offset: number;
  readonly key: unknown;
  readonly value: unknown;
}

export interface Message {
  /** The number of items that the sink had taken before this message. Only a message with tags has it. */
  readonly offset?: number;
  readonly tags: readonly Tag[];
  readonly samples: Buffer;
}

export const hasTagHeader = (bytes: Buffer): boolean =>
  bytes.length >= HEADER_BYTES && bytes.subarray(0, 3).equals(OPENING) && bytes.readBigUInt64LE(11) <= MOST_TAGS;

/** Undefined where it is damaged. */
export function parseTagged(bytes: Buffer): Message | undefined {
  if (!hasTagHeader(bytes)) return undefined;
  const tags: Tag[] = [];
  const parser = new PmtParser(bytes, HEADER_BYTES);
  try {
    for (let left = Number(bytes.readBigUInt64LE(11)); left > 0; left--) {
      const offset = Number(bytes.readBigUInt64LE(parser.at));
      parser.at += 8;
      const [key, value] = [parser.value(), parser.value(), parser.value()]; // The third names the block that made it.
      tags.push({ offset, key, value });
    }
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  return { offset: Number(bytes.readBigUInt64LE(3)), tags, samples: bytes.subarray(parser.at) };
}
