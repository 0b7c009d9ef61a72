import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { InputError } from '../../core/errors.js';
import { type Gap, warning } from '../../core/events.js';
import { LIMITS } from '../../core/limits.js';
import { bytesPerSample, realFormatOf, type SampleFormat } from '../../core/sample-format.js';
import type { Feed, FeedItem, OwnSettings } from '../../profile/feed.js';
import type { ByteReader } from '../byte-reader.js';
import { sampleBytesOf } from '../raw.js';
import { PmtParser } from './pmt.js';

const FIXED_BYTES = 149;
/** By the header's `type`. */
const FORMATS: Record<number, SampleFormat | undefined> = {
  0: 'ci8',
  1: 'ci16_le',
  2: 'ci32_le',
  5: 'cf32_le',
  6: 'cf64_le',
};

const headerSchema = z.object({
  rx_rate: z.number().min(0).max(1e12),
  rx_time: z.tuple([z.number().min(0).max(1e11), z.number().min(-1e6).max(1e6)]),
  size: z.int(),
  type: z.int(),
  cplx: z.boolean(),
  strt: z.int().min(FIXED_BYTES).max(LIMITS.metadataBytes),
  bytes: z.int().min(0),
});
type Header = z.output<typeof headerSchema> & { readonly frequencyHz?: number };

export const isHeader = (head: Buffer): boolean =>
  /^0[79]070200/.test(head.toString('hex', 0, 4)) && head.includes('rx_rate') && head.includes('strt');

function entriesOf(bytes: Buffer): Record<string, unknown> | undefined {
  try {
    return Object.fromEntries(new PmtParser(bytes).dictionary());
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

async function readHeader(reader: ByteReader): Promise<Header> {
  const at = reader.position;
  const header = headerSchema.safeParse(entriesOf(await reader.read(FIXED_BYTES))).data;
  if (!header) throw new InputError(`${reader.name} has a damaged GNU Radio header at byte ${at}.`);
  const extras = await reader.read(header.strt - FIXED_BYTES);
  const frequencyHz = entriesOf(extras)?.rx_freq;
  return { ...header, frequencyHz: typeof frequencyHz === 'number' && frequencyHz >= 1 ? frequencyHz : undefined };
}

function ownSettings(name: string, { type, size, cplx, rx_rate, frequencyHz }: Header): OwnSettings {
  const complex = FORMATS[type];
  const format = complex && !cplx ? realFormatOf(complex) : complex;
  if (!format || ![size, 2 * size].includes(bytesPerSample(format)))
    throw new InputError(
      `${name} holds items of ${size} bytes and type ${type}. Record a stream of complex samples, not of vectors.`,
    );
  // A rate of 1 is the block's default, and so says nothing.
  return { fixed: { format, channels: 1 }, stated: { sampleRateHz: rx_rate > 1 ? rx_rate : undefined, frequencyHz } };
}

/** Whole seconds and their fraction are subtracted apart, to keep the nanoseconds. */
const secondsBetween = ({ rx_time: from }: Header, { rx_time: to }: Header): number =>
  to[0] - from[0] + (to[1] - from[1]);

/** A receiver that overflows stamps the next samples with their true time. */
function gapBetween(first: Header, last: Header, samples: number, next: Header): Gap | undefined {
  const lost = Math.round(secondsBetween(last, next) * last.rx_rate - samples);
  if (lost === 0 || last.rx_rate <= 1) return undefined;
  if (lost > 0 && next.rx_rate === last.rx_rate && lost < 2 ** 40)
    return { kind: 'gap', cause: 'lost', lostSamples: lost };
  return { kind: 'gap', cause: 'segment', resumeSeconds: lost > 0 ? secondsBetween(first, next) : undefined };
}

/** `headers` is `data` itself, unless they are detached. */
export async function openGnuRadio(data: ByteReader, headers: ByteReader): Promise<Feed> {
  const { name } = data;
  const first = await readHeader(headers);

  async function* items(): AsyncGenerator<FeedItem> {
    for (let header = first; ; ) {
      const own = ownSettings(name, header);
      const start = data.position;
      // A recorder that was killed never filled in the length of its last run.
      const isOpenEnded = header.bytes === 0 && !isHeader(await headers.peek(FIXED_BYTES));
      yield* sampleBytesOf(data, isOpenEnded ? undefined : header.bytes);
      const isCutShort = data.position - start < header.bytes;
      const left = (await headers.peek(FIXED_BYTES)).length;
      if (isCutShort || (left > 0 && left < FIXED_BYTES)) return yield warning(`${name} is truncated.`);
      if (left === 0) return yield* sampleBytesOf(data);

      const read = await readHeader(headers);
      const next = { ...read, frequencyHz: read.frequencyHz ?? header.frequencyHz };
      const gap = gapBetween(first, header, header.bytes / bytesPerSample(own.fixed.format ?? 'cf32_le'), next);
      if (gap) yield gap;
      if (!isDeepStrictEqual(own, ownSettings(name, next))) yield { kind: 'retune', ...ownSettings(name, next) };
      header = next;
    }
  }

  const [seconds, fraction] = first.rx_time;
  return {
    name,
    description: 'GNU Radio metadata file',
    ...ownSettings(name, first),
    // A radio with no time source counts from its own start.
    startTime: seconds > 1e9 ? seconds + fraction : undefined,
    shareRead: () => data.position / (data.size ?? Number.NaN),
    items: items(),
    async close() {
      data.close();
      headers.close();
    },
  };
}
