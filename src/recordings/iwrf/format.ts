import type { RecordingFormat } from '../format.js';
import { isPacketStart } from './splitter.js';

export const IWRF_FORMAT: RecordingFormat = {
  name: 'IWRF',
  isStream: true,
  // A file that was cut from a stream may start in the middle of a packet.
  recognises: (head, name) => isPacketStart(head, 0) || /\.iwrf(_ts)?(\.gz)?$/i.test(name),
  open: async (reader, { entry }) => (await import('./file.js')).openIwrf(reader, entry),
};
