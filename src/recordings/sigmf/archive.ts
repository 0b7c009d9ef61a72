import { createReadStream } from 'node:fs';
import { basename, normalize } from 'node:path';
import { extract } from 'tar-stream';
import { causeOf, InputError } from '../../core/errors.js';
import { checkMetadataSize } from '../../core/limits.js';
import type { Feed } from '../../profile/feed.js';
import { parseJson } from '../../profile/json-file.js';
import { ByteReader } from '../byte-reader.js';
import { chooseEntry } from '../entries.js';
import { META, stemOf } from './metadata.js';
import { sigmfFeed } from './read.js';

const MOST_MEMBERS = 10_000;

interface Member {
  readonly offset: number;
  readonly size: number;
}

/** Where each file lies in the archive. Nothing is unpacked, and a truncated archive gives what it has. */
async function listMembers(path: string): Promise<Map<string, Member>> {
  const members = new Map<string, Member>();
  const file = createReadStream(path, { highWaterMark: 2 ** 20 });
  const entries = extract();
  file.on('error', (error) => entries.destroy(error)).pipe(entries);
  try {
    for await (const entry of entries) {
      const { name, size = 0, type, byteOffset } = entry.header as typeof entry.header & { byteOffset: number };
      if (type === 'file') members.set(normalize(name), { offset: byteOffset, size });
      if (members.size > MOST_MEMBERS)
        throw new InputError(`${path} holds more than ${MOST_MEMBERS} files. Unpack the one you need.`);
      entry.on('error', () => {}).resume();
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (members.size === 0) throw new InputError(`${path} is a damaged archive: ${causeOf(error)}.`);
  } finally {
    file.destroy();
  }
  return members;
}

export async function openSigmfArchive(path: string, entry: string | undefined): Promise<Feed> {
  const members = await listMembers(path);
  const open = (name: string): ByteReader | undefined => {
    const member = members.get(normalize(name));
    return member && ByteReader.ofFile(path, member.offset, member.size);
  };
  // macOS adds a "._" twin of each file.
  const metaNames = [...members.keys()].filter((name) => name.endsWith(META) && !basename(name).startsWith('._'));
  if (metaNames.length === 0)
    throw new InputError(`${path} is an archive with no ${META} file in it. It may be truncated.`);
  const metaName = chooseEntry(path, 'recordings', new Map(metaNames.map((name) => [stemOf(name), name])), entry);

  const { offset, size } = members.get(metaName) as Member;
  checkMetadataSize(`${path}: ${metaName}`, size);
  const reader = ByteReader.ofFile(path, offset, size);
  const bytes = await reader.read(size).finally(() => reader.close());
  return sigmfFeed(path, metaName, parseJson(bytes, `${path}: ${metaName}`), open);
}
