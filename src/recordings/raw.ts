import { extname } from 'node:path';
import type { SampleFormat } from '../core/sample-format.js';
import type { Feed, FeedItem } from '../profile/feed.js';
import type { ByteReader } from './byte-reader.js';

const FORMAT_OF_EXTENSION: Record<string, SampleFormat> = {
  '.cu8': 'cu8',
  '.cs8': 'ci8',
  '.ci8': 'ci8',
  '.cs16': 'ci16_le',
  '.ci16': 'ci16_le',
  '.sc16': 'ci16_le',
  '.cf32': 'cf32_le',
  '.fc32': 'cf32_le',
  '.cfile': 'cf32_le',
  '.cf64': 'cf64_le',
};

export async function* sampleBytesOf(reader: ByteReader, limit?: number): AsyncGenerator<FeedItem> {
  for await (const bytes of reader.pieces(limit)) yield { kind: 'bytes', bytes };
}

/** I/Q with no header. */
export function openRaw(reader: ByteReader): Feed {
  return {
    name: reader.name,
    description: 'I/Q with no header',
    fixed: {},
    stated: { format: FORMAT_OF_EXTENSION[extname(reader.name.replace(/\.gz$/i, '')).toLowerCase()] },
    sampleBytes: reader.size,
    items: sampleBytesOf(reader),
    close: async () => reader.close(),
  };
}
