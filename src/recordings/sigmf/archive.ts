import { basename } from 'node:path';
import { InputError } from '../../core/errors.js';
import { checkMetadataSize } from '../../core/limits.js';
import type { Feed } from '../../profile/feed.js';
import { parseJson } from '../../profile/json-file.js';
import type { Members } from '../archives/members.js';
import { chooseEntry } from '../entries.js';
import type { RecordingChoice } from '../format.js';
import { META, stemOf } from './metadata.js';
import { sigmfFeed } from './read.js';

export async function openSigmfArchive(path: string, members: Members, choice: RecordingChoice): Promise<Feed> {
  // macOS adds a "._" twin of each file.
  const metaNames = members.names.filter((name) => name.endsWith(META) && !basename(name).startsWith('._'));
  if (metaNames.length === 0)
    throw new InputError(
      `${path} is an archive with no ${META} file in it. It may be truncated; if it holds something else, unpack that.`,
    );
  const metaName = chooseEntry(
    path,
    'recordings',
    new Map(metaNames.map((name) => [stemOf(name), name])),
    choice.entry,
  );

  const subject = `${path}: ${metaName}`;
  const reader = members.open(metaName);
  let bytes: Buffer | undefined;
  try {
    checkMetadataSize(subject, reader?.size ?? 0);
    bytes = await reader?.read(reader.size ?? 0);
  } finally {
    reader?.close();
  }
  return sigmfFeed(path, metaName, parseJson(bytes ?? Buffer.alloc(0), subject), (name) => members.open(name), choice);
}
