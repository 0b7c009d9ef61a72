import * as z from 'zod';
import type { RecordingFormat } from '../format.js';

export const A121_FORMAT: RecordingFormat = {
  name: 'HDF5',
  extension: '.h5',
  needsFile: true,
  flags: [
    {
      key: 'subsweep',
      syntax: '--subsweep <n>',
      help: 'which subsweep of an A121 recording to read (default: all)',
      unit: 'plain',
      schema: z.int().min(0),
    },
  ],
  recognises: (head) => head.toString('latin1', 0, 8) === '\x89HDF\r\n\x1a\n',
  open: async ({ name }, choice) => (await import('./file.js')).openA121(name, choice),
};
