import { Readable } from 'node:stream';
import { extract } from 'tar-stream';
import { causeOf, InputError } from '../../core/errors.js';
import { ByteReader } from '../byte-reader.js';
import { Members } from './members.js';

/** Reads through the archive once, to find its files. A truncated one gives what it has. */
export async function tarMembers(reader: ByteReader): Promise<Members> {
  const { name: path, packing } = reader;
  const members = new Members(path);
  const file = Readable.from(reader.pieces(), { highWaterMark: 1 });
  const entries = extract();
  file.on('error', (error) => entries.destroy(error)).pipe(entries);
  try {
    for await (const entry of entries) {
      const { name, size = 0, type, byteOffset } = entry.header as typeof entry.header & { byteOffset: number };
      const open = (): ByteReader =>
        packing
          ? reader.reopened().section(byteOffset, Math.min(size, reader.position - byteOffset))
          : ByteReader.ofFile(path, byteOffset, size);
      if (type === 'file') members.add(name, open);
      entry.on('error', () => {}).resume();
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (members.names.length === 0) throw new InputError(`${path} is a damaged archive: ${causeOf(error)}.`);
  } finally {
    file.destroy();
    reader.close();
  }
  return members;
}
