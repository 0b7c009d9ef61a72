import { fstatSync } from 'node:fs';
import { closingOnError } from '../core/closing.js';
import { InputError } from '../core/errors.js';
import type { Feed } from '../profile/feed.js';
import { ByteReader } from './byte-reader.js';
import { RECORDING_FORMATS } from './catalogue.js';
import { withChosenChannels } from './channels.js';
import { checkedToEnd } from './feed-items.js';
import { withNamedSettings } from './file-name.js';
import { HEAD_BYTES, type OpenRequest, type RecordingFormat } from './format.js';
import { inflated } from './inflate.js';
import { openRaw } from './raw.js';
import { TEXT_FORMAT } from './refused.js';
import { DATA, META, stemOf } from './sigmf/metadata.js';

/** It is here and not in the list, because what it holds is opened by the list. */
export const GZIP_FORMAT: RecordingFormat = {
  name: 'compressed with gzip',
  recognises: (head) => /^1f8b08[01]/.test(head.toString('hex', 0, 4)),
  async open(packed, request) {
    if (packed.packing) throw new InputError(`${packed.name} is compressed twice. Unpack it once first.`);
    const reader = inflated(packed, 'gzip');
    const feed = await openByContent(reader, request);
    const shareRead = (): number => packed.position / (packed.size ?? Number.NaN);
    // The reader reuses memory that the inflater may not have finished with.
    return { shareRead, ...feed, items: checkedToEnd(reader, feed.items), reuseMemory: undefined };
  },
};

/** Looks at the start, and consumes nothing. Undefined is bare I/Q. */
export async function formatOf(reader: ByteReader): Promise<RecordingFormat | undefined> {
  const head = await reader.peek(HEAD_BYTES);
  if (head.length === 0) throw new InputError(`${reader.name} is empty.`);
  return [GZIP_FORMAT, ...RECORDING_FORMATS].find((format) => format.recognises(head, reader.name));
}

function checkNeeds({ name: kind, needs }: RecordingFormat, { name, again, packing }: ByteReader): void {
  if (needs && !again)
    throw new InputError(`${name} is ${kind}, which cannot be read from a pipe or from memory. Name the file.`);
  if (needs === 'file' && packing) throw new InputError(`${name} is ${kind} inside ${packing}. Unpack it first.`);
}

const chosenFrom = (feed: Feed, request: OpenRequest, format?: RecordingFormat): Promise<Feed> =>
  closingOnError(feed, () => withChosenChannels(feed, request, format?.hasChannels));

export async function openByContent(reader: ByteReader, request: OpenRequest): Promise<Feed> {
  const { name } = reader;
  const format = await formatOf(reader);
  if (format === GZIP_FORMAT) return format.open(reader, request);
  const framed = !format || format === TEXT_FORMAT ? await request.openFramed?.(reader) : undefined;
  if (framed) return framed;
  if (format) {
    checkNeeds(format, reader);
    if (format.needs === 'file') reader.close();
    return chosenFrom(await format.open(reader, request), request, format);
  }
  const ending = name.toLowerCase().replace(/\.gz$/, '');
  if (RECORDING_FORMATS.some(({ extension }) => extension && ending.endsWith(extension)))
    throw new InputError(`${name} does not have the header that its name promises. It may be damaged.`);
  const hints = name.endsWith(DATA) ? { frequencyHz: `Its metadata, ${stemOf(name)}${META}, is missing.` } : undefined;
  return chosenFrom({ ...openRaw(reader), hints }, request);
}

/** Opens a file, or standard input for "-", as whatever kind of recording it turns out to be. */
export async function openRecording(input: string, request: OpenRequest = {}): Promise<Feed> {
  for (const format of input === '-' ? [] : RECORDING_FORMATS) {
    const feed = await format.openByPath?.(input, request);
    if (feed) return chosenFrom(feed, request, format);
  }
  const reader = input === '-' ? ByteReader.ofStream('Standard input', process.stdin) : ByteReader.ofFile(input);
  try {
    const feed = withNamedSettings(await openByContent(reader, request), request.given);
    return {
      reuseMemory: (lend) => reader.reuseMemory(lend),
      ...feed,
      isPipe: input === '-' ? !fstatSync(0).isFile() : !reader.again,
      paths: [input === '-' ? '/dev/stdin' : input],
    };
  } catch (error) {
    reader.close();
    throw error;
  }
}
