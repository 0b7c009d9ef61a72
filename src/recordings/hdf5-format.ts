import * as z from 'zod';
import { type RecordingFormat, startsWith } from './format.js';

/** An A121 recording or a plain array. Which it is shows only from the inside. */
export const HDF5_FORMAT: RecordingFormat = {
  name: 'HDF5',
  extension: '.h5',
  needs: 'file',
  flags: [
    {
      key: 'subsweep',
      syntax: '--subsweep <n>',
      help: 'which subsweep of an A121 recording to read (default: all)',
      unit: 'plain',
      schema: z.int().min(0),
    },
  ],
  recognises: (head) => startsWith(head, '\x89HDF\r\n\x1a\n') || startsWith(head, 'MATLAB 7.3 MAT-file'),
  async open({ name }, request) {
    const { Hdf5File } = await import('./hdf5.js');
    const { a121Feed, isA121 } = await import('./a121/file.js');
    const { hdf5ArrayFeed } = await import('./arrays/hdf5-array.js');
    return Hdf5File.read(name, (file) => (isA121(file) ? a121Feed : hdf5ArrayFeed)(file, request));
  },
};
