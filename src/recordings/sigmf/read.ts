import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { counted } from '../../core/quantity.js';
import { bytesPerSample } from '../../core/sample-format.js';
import type { StampName } from '../../core/stamps.js';
import type { Feed, FeedItem } from '../../profile/feed.js';
import { readJsonFile } from '../../profile/json-file.js';
import { ByteReader } from '../byte-reader.js';
import type { OpenRequest } from '../format.js';
import { sampleBytesOf } from '../raw.js';
import { fromPlasma, fromRealPairs } from './dialects.js';
import { DATA, META, parseDatetime, parseMetadata, STAMPS, stemOf } from './metadata.js';
import { segmentsOf } from './segments.js';
import { readStamps } from './stamp-file.js';

const STAMPED_PIECE_BYTES = 2 ** 18;

/** Opens a file that lies beside the metadata, on disk or in an archive; undefined if it is not there. */
export type OpenSibling = (path: string) => ByteReader | undefined;

async function* stampedPulses(
  data: ByteReader,
  limit: number,
  pulseBytes: number,
  stampFile: ByteReader,
  names: readonly StampName[],
): AsyncGenerator<FeedItem> {
  const pieceBytes = pulseBytes * Math.ceil(STAMPED_PIECE_BYTES / pulseBytes);
  for (let left = limit; left > 0; left -= pieceBytes) {
    const bytes = await data.read(Math.min(left, pieceBytes));
    if (bytes.length === 0) return;
    const pulses = Math.floor(bytes.length / pulseBytes);
    const whole = pulses * pulseBytes;
    if (pulses > 0)
      yield { kind: 'bytes', bytes: bytes.subarray(0, whole), stamps: await readStamps(stampFile, names, pulses) };
    if (whole < bytes.length) yield { kind: 'bytes', bytes: bytes.subarray(whole) };
  }
}

/** A recording whose metadata has been read from `metaPath`. `name` is what the user called it. */
export function sigmfFeed(
  name: string,
  metaPath: string,
  json: unknown,
  openSibling: OpenSibling,
  request: OpenRequest = {},
): Feed {
  const { json: standard, note } = fromPlasma(json, metaPath);
  const { metadata, format } = parseMetadata(fromRealPairs(standard, metaPath, request), metaPath);
  const { global } = metadata;
  const segments = segmentsOf(metadata, format, name);
  const dataPath = global['core:dataset'] ? join(dirname(metaPath), global['core:dataset']) : stemOf(metaPath) + DATA;
  const stampPath = stemOf(metaPath) + STAMPS;
  const stampNames = global['pulsepair:stamps'];

  const data = openSibling(dataPath);
  if (!data) throw new InputError(`${dataPath} is missing. It holds the samples, and belongs beside ${metaPath}.`);
  const stampFile = stampNames && openSibling(stampPath);
  const end = (data.size ?? Number.POSITIVE_INFINITY) - (global['core:trailing_bytes'] ?? 0);
  const instantBytes = bytesPerSample(format) * (global['core:num_channels'] ?? 1);
  const sampleBytes = end - segments.reduce((sum, segment) => sum + segment.headerBytes, 0);

  async function* items(reader: ByteReader): AsyncGenerator<FeedItem> {
    if (note) yield warning(note);
    for (const message of global['pulsepair:warnings'] ?? []) yield warning(`While it was recorded: ${message}`);
    if (stampNames && !stampFile)
      yield warning(`${stampPath} is missing, so pulse times are counted and angles are unknown.`);
    let due = 0;
    for (const { own, before, headerBytes, samples } of segments) {
      // A gap may be the last thing in a recording. One beyond the end of a truncated file is not in it.
      if (due > end) break;
      yield* reader.position < end ? before : before.filter(({ kind }) => kind === 'gap');
      due += headerBytes + samples * instantBytes;
      if (reader.position >= end) continue;
      await reader.skip(headerBytes);
      const limit = Math.min(samples * instantBytes, end - reader.position);
      const { gates } = own.stated;
      if (stampFile && gates) yield* stampedPulses(reader, limit, gates * instantBytes, stampFile, stampNames);
      else yield* sampleBytesOf(reader, limit);
    }
    const promised =
      global['pulsepair:sample_count'] ?? segments.slice(0, -1).reduce((sum, { samples }) => sum + samples, 0);
    const shortfall = promised - Math.floor(sampleBytes / instantBytes);
    if (shortfall > 0)
      yield warning(`${name} is truncated: it is ${counted(shortfall, 'sample')} shorter than its metadata say.`);
  }

  return {
    name,
    description: ['SigMF', global['core:description']].filter(Boolean).join(': '),
    ...segments[0].own,
    startTime: parseDatetime(metadata.captures[0]?.['core:datetime']),
    startSeconds: global['pulsepair:start_seconds'],
    continues: global['pulsepair:continues'],
    scene: global['pulsepair:scene'],
    sampleBytes,
    paths: [metaPath, dataPath, stampPath],
    items: items(data),
    reuseMemory: (lend) => data.reuseMemory(lend),
    async close() {
      data.close();
      stampFile?.close();
    },
  };
}

/** The metadata file of a pair that is named by either of its files, or by its stem. */
export function metaPathOf(path: string): string | undefined {
  const metaPath = stemOf(path) + META;
  return path.endsWith(META) || (existsSync(metaPath) && (path.endsWith(DATA) || !existsSync(path)))
    ? metaPath
    : undefined;
}

export function openSigmfPair(name: string, metaPath: string, choice: OpenRequest): Feed {
  return sigmfFeed(
    name,
    metaPath,
    readJsonFile(metaPath),
    (path) => (existsSync(path) ? ByteReader.ofFile(path) : undefined),
    choice,
  );
}
