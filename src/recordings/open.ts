import { InputError } from '../core/errors.js';
import type { Feed } from '../profile/feed.js';
import { ByteReader } from './byte-reader.js';
import { RECORDING_FORMATS } from './catalogue.js';
import { HEAD_BYTES, type RecordingChoice, type RecordingFormat } from './format.js';
import { openRaw } from './raw.js';
import { DATA, META, stemOf } from './sigmf/metadata.js';

/** Looks at the start, and consumes nothing. Undefined is bare I/Q. */
export async function formatOf(reader: ByteReader): Promise<RecordingFormat | undefined> {
  const head = await reader.peek(HEAD_BYTES);
  if (head.length === 0) throw new InputError(`${reader.name} is empty.`);
  return RECORDING_FORMATS.find((format) => format.recognises(head, reader.name));
}

export async function openByContent(reader: ByteReader, choice: RecordingChoice): Promise<Feed> {
  const { name } = reader;
  const format = await formatOf(reader);
  if (format?.needsFile) {
    if (reader.size === undefined)
      throw new InputError(
        `${name} is ${format.name}, which cannot be read from a pipe or from memory. Name the file.`,
      );
    reader.close();
  }
  if (format) return format.open(reader, choice);
  if (RECORDING_FORMATS.some(({ extension }) => extension && name.toLowerCase().endsWith(extension)))
    throw new InputError(`${name} does not have the header that its name promises. It may be damaged.`);
  const hints = name.endsWith(DATA) ? { frequencyHz: `Its metadata, ${stemOf(name)}${META}, is missing.` } : undefined;
  return { ...openRaw(reader), hints };
}

/** Opens a file, or standard input for "-", as whatever kind of recording it turns out to be. */
export async function openRecording(input: string, choice: RecordingChoice = {}): Promise<Feed> {
  for (const format of input === '-' ? [] : RECORDING_FORMATS) {
    const feed = format.openByPath?.(input);
    if (feed) return feed;
  }
  const reader = input === '-' ? ByteReader.ofStream('Standard input', process.stdin) : ByteReader.ofFile(input);
  try {
    return {
      reuseMemory: () => reader.reuseMemory(),
      ...(await openByContent(reader, choice)),
      paths: [input === '-' ? '/dev/stdin' : input],
    };
  } catch (error) {
    reader.close();
    throw error;
  }
}
