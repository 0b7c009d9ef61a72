import { once } from 'node:events';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { causeOf, InputError } from '../../core/errors.js';
import { ByteReader } from '../byte-reader.js';
import { Members } from './members.js';

const openZip = (path: string): Promise<ZipFile> =>
  promisify<string, Options, ZipFile>(yauzl.open)(path, { lazyEntries: true, autoClose: false });

/** The library checks a file's length as it unpacks, but not its checksum. */
async function* contentsOf(path: string, entry: Entry): AsyncGenerator<Buffer> {
  const zip = await openZip(path);
  try {
    let checksum = 0;
    for await (const piece of await promisify(zip.openReadStream.bind(zip))(entry)) {
      checksum = crc32(piece, checksum);
      yield piece;
    }
    if (checksum !== entry.crc32) throw new InputError(`${path} is damaged: ${entry.fileName} fails its checksum.`);
  } finally {
    zip.close();
  }
}

function readerOf(path: string, entry: Entry): ByteReader {
  const pieces = contentsOf(path, entry);
  let left = entry.uncompressedSize;
  async function next(): Promise<Buffer | undefined> {
    const { value } = await pieces.next();
    left -= value?.length ?? 0;
    if (left <= 0) await pieces.next(); // No reader asks past the end, where the checksum is tested.
    return value;
  }
  return new ByteReader(
    path,
    { next, close: () => void pieces.return(undefined).catch(() => {}) },
    entry.uncompressedSize,
  );
}

export async function zipMembers(path: string): Promise<Members> {
  const members = new Members(path);
  let zip: ZipFile | undefined;
  try {
    zip = await openZip(path);
    for (let count = 0; count < zip.entryCount; count++) {
      const next = once(zip, 'entry');
      zip.readEntry();
      const [entry]: Entry[] = await next;
      members.add(entry.fileName, () => readerOf(path, entry));
    }
    return members;
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${path} is a damaged archive: ${causeOf(error)}.`);
  } finally {
    zip?.close();
  }
}
