import { InputError } from '../core/errors.js';
import type { Feed } from '../profile/feed.js';
import { ByteReader } from './byte-reader.js';
import { isPacketStart } from './iwrf/splitter.js';
import { openRaw } from './raw.js';
import { DATA, META, stemOf } from './sigmf/metadata.js';
import { metaPathOf, openSigmfPair } from './sigmf/read.js';
import { isWav, openWav } from './wav.js';

export interface RecordingChoice {
  /** Which series of a file that holds several: a name in a SigMF archive, an A121's session/group/sensor, or an IWRF radar id. */
  readonly entry?: string;
  /** Which subsweep of an A121 recording. By default all are kept, side by side. */
  readonly subsweep?: number;
}

const SNIFF_BYTES = 262;
const isHdf5 = (head: Buffer): boolean => head.toString('latin1', 0, 8) === '\x89HDF\r\n\x1a\n';
const isTar = (head: Buffer): boolean => head.toString('latin1', 257, 262) === 'ustar';

async function openByContent(reader: ByteReader, choice: RecordingChoice): Promise<Feed> {
  const { name } = reader;
  const head = await reader.peek(SNIFF_BYTES);
  if (head.length === 0) throw new InputError(`${name} is empty.`);
  if (isHdf5(head) || isTar(head)) {
    if (reader.size === undefined)
      throw new InputError(`${name} is HDF5 or an archive, which cannot be read from a pipe. Name the file.`);
    reader.close();
    if (isHdf5(head)) return (await import('./a121/file.js')).openA121(name, choice);
    return (await import('./sigmf/archive.js')).openSigmfArchive(name, choice.entry);
  }
  if (isWav(head)) return openWav(reader);
  if (isPacketStart(head, 0) || /\.iwrf(_ts)?$/i.test(name))
    return (await import('./iwrf/file.js')).openIwrf(reader, choice.entry);
  if (/\.(wav|h5|sigmf)$/i.test(name))
    throw new InputError(`${name} does not have the header that its name promises. It may be damaged.`);
  const hints = name.endsWith(DATA) ? { frequencyHz: `Its metadata, ${stemOf(name)}${META}, is missing.` } : undefined;
  return { ...openRaw(reader), hints };
}

/** Opens a file, or standard input for "-", as whatever kind of recording it turns out to be. */
export async function openRecording(input: string, choice: RecordingChoice = {}): Promise<Feed> {
  const metaPath = input === '-' ? undefined : metaPathOf(input);
  if (metaPath) return openSigmfPair(input, metaPath);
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
