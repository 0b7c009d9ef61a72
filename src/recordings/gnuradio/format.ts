import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { ByteReader } from '../byte-reader.js';
import { HEAD_BYTES, type RecordingFormat } from '../format.js';
import { isHeader, openGnuRadio } from './read.js';

function headOf(path: string): Buffer {
  const head = Buffer.alloc(HEAD_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    return head.subarray(0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

async function openDetached(path: string) {
  const readers = [ByteReader.ofFile(path), ByteReader.ofFile(`${path}.hdr`)] as const;
  try {
    return { ...(await openGnuRadio(...readers)), paths: [path, `${path}.hdr`] };
  } catch (error) {
    for (const reader of readers) reader.close();
    throw error;
  }
}

/** What `file_meta_sink` writes: a header before each run of samples, or all the headers in NAME.hdr. */
export const GNU_RADIO_FORMAT: RecordingFormat = {
  name: 'a GNU Radio metadata file',
  openByPath: (path) => (existsSync(`${path}.hdr`) && isHeader(headOf(`${path}.hdr`)) ? openDetached(path) : undefined),
  recognises: isHeader,
  open: (reader) => openGnuRadio(reader, reader),
};
