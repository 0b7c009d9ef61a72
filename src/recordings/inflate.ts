import { createGunzip, createInflate } from 'node:zlib';
import { causeOf, errorCode, InputError } from '../core/errors.js';
import { ByteReader } from './byte-reader.js';

/** Deflate expands at most 1,032 times, so however hostile the file, no more than 17 MB are unpacked at once. */
const PACKED_BYTES = 2 ** 14;

/** What a reader's bytes unpack to, a piece at a time. It takes the reader over. */
export function inflated(packed: ByteReader, kind: 'gzip' | 'zlib'): ByteReader {
  const { name, again } = packed;
  const stream = (kind === 'gzip' ? createGunzip : createInflate)({ chunkSize: 2 ** 16 });
  const unpacked: Buffer[] = [];
  let failure: unknown;
  let isOver = false;
  let wake = (): void => {};
  stream.on('data', (piece) => unpacked.push(piece));
  stream.on('error', (error) => {
    failure = error;
  });
  stream.on('close', () => {
    isOver = true;
    wake();
  });

  async function next(): Promise<Buffer | undefined> {
    while (unpacked.length === 0 && !isOver) {
      const bytes = await packed.read(PACKED_BYTES);
      if (isOver) break;
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (bytes.length > 0) stream.write(bytes, () => resolve());
        else stream.end();
      });
    }
    if (unpacked.length > 0) return unpacked.shift();
    if (errorCode(failure) === 'Z_BUF_ERROR')
      reader.truncation = `${name} is truncated: its compressed data end early.`;
    else if (failure) throw new InputError(`${name} is damaged, and cannot be unpacked: ${causeOf(failure)}.`);
    return undefined;
  }

  const reader = new ByteReader(name, {
    next,
    close() {
      stream.destroy();
      packed.close();
    },
  });
  reader.packing = kind;
  reader.again = again && (() => inflated(again(), kind));
  return reader;
}
