// A program's own array or stream, as a feed.

import { setImmediate } from 'node:timers/promises';
import { InputError, unreadable } from '../core/errors.js';
import { checkedBytes, formatOfArray, type SampleArray } from '../core/sample-array.js';
import { isRealFormat, realFormatOf, type SampleFormat } from '../core/sample-format.js';
import type { Feed, FeedItem } from '../profile/feed.js';
import { ByteReader, CHUNK_BYTES } from '../recordings/byte-reader.js';
import { withChosenChannels } from '../recordings/channels.js';
import type { OpenRequest } from '../recordings/format.js';
import { formatOf, openByContent } from '../recordings/open.js';
import { openRaw, sampleBytesOf } from '../recordings/raw.js';
import { type Chunks, chunksOf } from './chunks.js';

/** Copies each piece as it takes it: the giver may reuse its memory, and what subscribers get is theirs. */
function readerOf(name: string, chunks: Chunks, format: SampleFormat | undefined, first?: unknown): ByteReader {
  let rest = first === undefined ? new Uint8Array() : checkedBytes(name, first, format);
  return new ByteReader(name, {
    async next() {
      while (rest.length === 0) {
        const { done, value } = await chunks.next();
        if (done) return undefined;
        rest = checkedBytes(name, value, format);
      }
      const piece = rest.slice(0, CHUNK_BYTES);
      rest = rest.subarray(piece.length);
      await setImmediate(); // Lets signals, timers and writes in between the pieces.
      return piece;
    },
    close: () => chunks.close(),
  });
}

const isGivenAsReal = ({ given }: OpenRequest): boolean => given?.format !== undefined && isRealFormat(given.format);

/** The first chunk tells the format if it is typed, and otherwise the content does, as for a file. */
async function openByFirstChunk(name: string, chunks: Chunks, choice: OpenRequest): Promise<Feed> {
  try {
    let { done, value } = await chunks.next();
    while (!done && Object(value).byteLength === 0) ({ done, value } = await chunks.next());
    if (done) throw new InputError(`${name} is empty.`);
    const typed = formatOfArray(value);
    const format = typed && isGivenAsReal(choice) ? realFormatOf(typed) : typed;
    const reader = readerOf(name, chunks, format, value);
    return format
      ? withChosenChannels({ ...openRaw(reader), fixed: { format } }, choice)
      : await openByContent(reader, choice);
  } catch (error) {
    chunks.close();
    throw unreadable(name, error);
  }
}

export async function openArray(samples: SampleArray, choice: OpenRequest): Promise<Feed> {
  const name = 'Array input';
  if (samples.byteLength === 0) throw new InputError(`${name} is empty.`);
  if (formatOfArray(samples) && !isGivenAsReal(choice) && 'length' in samples && samples.length % 2 === 1)
    throw new InputError(`${name} has ${samples.length} values, an odd number. It must hold I, Q, I, Q, …`);
  return openByFirstChunk(name, chunksOf([samples]), choice);
}

/** Where the format is known, opening waits for no data, so that a program can open first and write afterwards. */
export async function openStream(stream: object, format: SampleFormat | undefined, choice: OpenRequest): Promise<Feed> {
  const name = 'Stream input';
  const chunks = chunksOf(stream);
  if (!format) {
    const { signal } = choice;
    if (signal?.aborted) chunks.close();
    signal?.addEventListener('abort', chunks.close);
    return openByFirstChunk(name, chunks, choice).finally(() => {
      signal?.removeEventListener('abort', chunks.close);
      signal?.throwIfAborted();
    });
  }
  const reader = readerOf(name, chunks, format);
  async function* items(): AsyncGenerator<FeedItem> {
    const framed = await choice.openFramed?.(reader);
    if (framed) {
      yield { kind: 'retune', fixed: {}, stated: {}, actual: framed.actual };
      return yield* framed.items;
    }
    const found = (await reader.peek(1)).length > 0 ? await formatOf(reader) : undefined;
    if (found) throw new InputError(`${name} is ${found.name}, not bare I/Q. Leave "format" out of the settings.`);
    yield* sampleBytesOf(reader);
  }
  return withChosenChannels({ ...openRaw(reader), items: items() }, choice);
}
