// Files that are pieces of one stream, as a weather radar's volume is.

import { existsSync, statSync } from 'node:fs';
import { closingOnError } from '../core/closing.js';
import { counted } from '../core/quantity.js';
import type { Feed } from '../profile/feed.js';
import { ByteReader } from './byte-reader.js';
import { withWarning } from './feed-items.js';
import type { OpenRequest, RecordingFormat } from './format.js';
import { inflated } from './inflate.js';
import { formatOf, GZIP_FORMAT } from './open.js';

async function unpacked(path: string): Promise<{ reader: ByteReader; format?: RecordingFormat }> {
  let reader = ByteReader.ofFile(path);
  try {
    if ((await reader.peek(1)).length === 0) return { reader };
    if ((await formatOf(reader)) === GZIP_FORMAT) reader = inflated(reader, 'gzip');
    return { reader, format: await formatOf(reader) };
  } catch (error) {
    reader.close();
    throw error;
  }
}

/** The format that all have. An empty file, as a recorder leaves when it is stopped, fits any. So does one whose start is damaged. */
async function streamOf(paths: readonly string[]): Promise<{ format?: RecordingFormat; damaged: string[] }> {
  let common: RecordingFormat | undefined;
  const damaged: string[] = [];
  for (const path of paths) {
    if (!existsSync(path) || !statSync(path).isFile()) return { damaged };
    const { reader, format } = await unpacked(path);
    reader.close();
    if (reader.size === 0) continue;
    if (!format) damaged.push(path);
    else if (!format.isStream || format !== (common ?? format)) return { damaged };
    common ??= format;
  }
  return { format: common, damaged };
}

/** Undefined unless the files are all of one such format. */
export async function openEndToEnd(paths: readonly string[], request: OpenRequest): Promise<Feed | undefined> {
  const { format, damaged } = await streamOf(paths);
  if (!format) return undefined;
  let current: ByteReader | undefined;
  let opened = 0;
  async function* pieces(): AsyncGenerator<Buffer> {
    for (const path of paths) {
      current = (await unpacked(path)).reader;
      opened++;
      yield* current.pieces();
      current.close();
    }
  }
  const all = pieces();
  const reader = new ByteReader(`${paths[0]} and ${counted(paths.length - 1, 'more file')}`, {
    next: async () => (await all.next()).value,
    close: () => current?.close(),
  });
  const feed = await closingOnError({ close: async () => reader.close() }, () => format.open(reader, request));
  return {
    ...feed,
    description: `${feed.description}, in ${paths.length} files`,
    paths,
    items: damaged.reduce(
      (items, path) => withWarning(`${path} does not begin as the other files do. It is read as a damaged one.`, items),
      feed.items,
    ),
    shareRead: () => (opened - 1) / paths.length,
  };
}
