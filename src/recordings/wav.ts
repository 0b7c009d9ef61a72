import { Parser } from 'binary-parser';
import { ByteQueue } from '../core/byte-queue.js';
import { InputError } from '../core/errors.js';
import { warning } from '../core/events.js';
import { LIMITS } from '../core/limits.js';
import { counted } from '../core/quantity.js';
import { realFormatOf, SAMPLE_FORMATS, type SampleFormat } from '../core/sample-format.js';
import type { Feed, FeedItem } from '../profile/feed.js';
import type { ByteReader } from './byte-reader.js';
import type { OpenRequest, RecordingFormat } from './format.js';
import { sampleBytesOf } from './raw.js';

interface Chunk {
  id: string;
  size: number;
}

interface Layout {
  encoding: number;
  channels: number;
  sampleRateHz: number;
  blockBytes: number;
}

const parsersOf = (endianness: 'little' | 'big') => ({
  chunk: new Parser().endianness(endianness).string('id', { length: 4, encoding: 'latin1' }).uint32('size'),
  layout: new Parser()
    .endianness(endianness)
    .uint16('encoding')
    .uint16('channels')
    .uint32('sampleRateHz')
    .seek(4)
    .uint16('blockBytes'),
});
const [LITTLE, BIG] = [parsersOf('little'), parsersOf('big')];

const PCM = 1;
const FLOAT = 3;
const EXTENSIBLE = 0xfffe;
const HEAD_BYTES = 64;

/** By encoding and bytes a value. SigMF has no 24-bit type, so those are widened. */
const FORMATS: Record<number, Record<number, SampleFormat>> = {
  [PCM]: { 1: 'cu8', 2: 'ci16_le', 3: 'ci32_le', 4: 'ci32_le' },
  [FLOAT]: { 4: 'cf32_le', 8: 'cf64_le' },
};

const isWav = (head: Buffer): boolean => /^(RIFF|RIFX|RF64|BW64).{4}WAVE/s.test(head.toString('latin1', 0, 12));

async function peekChunk(reader: ByteReader, { isBigEndian }: Pick<Header, 'isBigEndian'>): Promise<Chunk | undefined> {
  const bytes = await reader.peek(8);
  const chunk: Chunk | undefined = bytes.length === 8 ? (isBigEndian ? BIG : LITTLE).chunk.parse(bytes) : undefined;
  if (!chunk || !/^[A-Za-z_][\w ]{3}$/.test(chunk.id)) return undefined;
  // Samples can spell a name by chance, but hardly a size that fits as well. Only data may be cut short.
  const room = reader.size === undefined ? LIMITS.metadataBytes : reader.size - reader.position;
  return chunk.id === 'data' || chunk.size <= room ? chunk : undefined;
}

/** Chunks of odd size are padded with a zero, which some writers forget. */
async function skipPadding(reader: ByteReader, size: number): Promise<void> {
  if (size % 2 === 1 && (await reader.peek(1))[0] === 0) await reader.skip(1);
}

interface Header {
  /** RIFX. */
  isBigEndian: boolean;
  layout: Layout;
  frequencyHz?: number;
  /** The true size of the first data chunk, in RF64. */
  longSize?: number;
  /** Where the file says that it ends. */
  declaredEnd: number;
}

/** Reads up to the first data chunk. */
async function readHeader(reader: ByteReader): Promise<Header> {
  const start = Buffer.concat([await reader.read(12)], 12);
  const isBigEndian = start.toString('latin1', 0, 4) === 'RIFX';
  const header: Omit<Header, 'layout'> = {
    isBigEndian,
    declaredEnd: 8 + (isBigEndian ? start.readUInt32BE(4) : start.readUInt32LE(4)),
  };
  let layout: Layout | undefined;
  for (let chunk = await peekChunk(reader, header); chunk; chunk = await peekChunk(reader, header)) {
    if (chunk.id === 'data' && layout) return { ...header, layout };
    await reader.skip(8);
    const body = await reader.peek(Math.min(chunk.size, HEAD_BYTES));
    if (chunk.id === 'fmt ' && body.length >= 16) {
      const stated: Layout = (isBigEndian ? BIG : LITTLE).layout.parse(body);
      layout =
        stated.encoding === EXTENSIBLE && body.length >= 28
          ? {
              ...stated,
              encoding: isBigEndian ? body.readUInt16BE(24) || body.readUInt16BE(26) : body.readUInt16LE(24),
            }
          : stated;
    } else if (chunk.id === 'ds64' && body.length >= 16) {
      header.declaredEnd = 8 + Number(body.readBigUInt64LE(0));
      header.longSize = Number(body.readBigUInt64LE(8));
    } else if (chunk.id === 'auxi' && body.length >= 36 && body.readUInt16LE(0) > 1900 && body.readUInt16LE(2) <= 12) {
      // SpectraVue's chunk: start and stop as Windows SYSTEMTIMEs, then the centre frequency. Others put XML here.
      header.frequencyHz = body.readUInt32LE(32) || undefined;
    }
    await reader.skip(chunk.size);
    await skipPadding(reader, chunk.size);
  }
  throw new InputError(`${reader.name} is a WAV file with no samples, or its header is damaged.`);
}

/** Whether a data chunk's size is a writer's stand-in for "not known yet". */
async function isUnfilled(reader: ByteReader, size: number, header: Header): Promise<boolean> {
  if (size === 0) return !(header.declaredEnd > reader.position && (await peekChunk(reader, header)));
  return size === 0xffff_ffff || size === 0x7fff_ffff || size === 0x7fff_f000;
}

async function* dataChunks(reader: ByteReader, header: Header): AsyncGenerator<FeedItem> {
  let { longSize } = header;
  let lastId = '';
  for (let chunk = await peekChunk(reader, header); chunk; chunk = await peekChunk(reader, header)) {
    await reader.skip(8);
    lastId = chunk.id;
    let { size } = chunk;
    if (chunk.id === 'data') {
      if (size === 0xffff_ffff && longSize) [size, longSize] = [longSize, undefined];
      if (await isUnfilled(reader, size, header)) return yield* sampleBytesOf(reader);
      const end = reader.position + size;
      yield* sampleBytesOf(reader, size);
      if (reader.position < end) {
        return yield warning(
          `${reader.name} is truncated: ${counted(end - reader.position, 'byte')} of its samples are missing.`,
        );
      }
    } else await reader.skip(size);
    await skipPadding(reader, size);
  }
  // A recorder that was killed, or that passed 4 GB, leaves a size that is too small.
  if (lastId === 'data' && (await reader.peek(8)).length === 8 && !(await reader.peek(3)).equals(Buffer.from('ID3'))) {
    yield warning(`${reader.name} goes on past the length in its header. The rest is read as samples.`);
    yield* sampleBytesOf(reader);
  } else if ((await reader.peek(8)).length === 8) {
    yield warning(`${reader.name} has data after byte ${reader.position} that is not a WAV chunk. It is left out.`);
  }
}

async function* widen24Bits(items: AsyncIterable<FeedItem>, { isBigEndian }: Header): AsyncGenerator<FeedItem> {
  const queue = new ByteQueue();
  for await (const item of items) {
    if (item.kind !== 'bytes') {
      yield item;
      continue;
    }
    queue.push(item.bytes);
    const narrow = queue.take(queue.length - (queue.length % 3));
    queue.keep();
    const bytes = new Uint8Array((narrow.length / 3) * 4);
    for (let from = 0, to = isBigEndian ? 0 : 1; from < narrow.length; from += 3, to += 4) {
      bytes[to] = narrow[from];
      bytes[to + 1] = narrow[from + 1];
      bytes[to + 2] = narrow[from + 2];
    }
    yield { kind: 'bytes', bytes };
  }
}

/** WAV with I on the left channel and Q on the right. */
export async function openWav(reader: ByteReader, { realPairs, given }: OpenRequest = {}): Promise<Feed> {
  const { name, size } = reader;
  const header = await readHeader(reader);
  const { encoding, channels, sampleRateHz, blockBytes } = header.layout;
  const isPaired = channels > 0 && channels % 2 === 0 && channels <= 2 * LIMITS.storedChannels;
  if (isPaired && channels > 2 && !realPairs)
    throw new InputError(`${name} holds ${channels} channels. If each two are I and Q, pass --real-pairs.`);
  const isIf = channels === 1 && given?.ifHz !== undefined;
  if (!isPaired && !isIf) {
    const kind = channels === 1 ? 'one channel of real-valued samples' : `${channels} channels`;
    throw new InputError(
      `${name} holds ${kind}. I/Q needs exactly two: record in I/Q or baseband mode. For an IF, pass --if.`,
    );
  }
  const valueBytes = blockBytes / channels;
  const little = FORMATS[encoding]?.[valueBytes];
  const format = header.isBigEndian ? SAMPLE_FORMATS.find((known) => known === little?.replace('_le', '_be')) : little;
  if (!format) {
    throw new InputError(`${name} has WAV encoding ${encoding} at ${8 * valueBytes} bits. Convert it to PCM or float.`);
  }
  const items = dataChunks(reader, header);
  return {
    name,
    description: `WAV, ${8 * valueBytes}-bit ${encoding === PCM ? 'PCM' : 'float'}`,
    fixed: isIf ? { format: realFormatOf(format), channels } : { format, channels: channels / 2 },
    stated: { sampleRateHz: sampleRateHz || undefined, frequencyHz: header.frequencyHz },
    sampleBytes: size && (size - reader.position) * (valueBytes === 3 ? 4 / 3 : 1),
    items: valueBytes === 3 ? widen24Bits(items, header) : items,
    close: async () => reader.close(),
  };
}

export const WAV_FORMAT: RecordingFormat = {
  name: 'WAV',
  extension: '.wav',
  hasChannels: true,
  recognises: isWav,
  open: openWav,
};
