import type { RecordingFormat } from '../format.js';

export const RVP_FORMAT: RecordingFormat = {
  name: 'RVP',
  extension: '.rvp',
  isStream: true,
  recognises: (head) => /^\s*rvp(ts|8)Pulse(Info|Hdr) start/.test(head.toString('latin1')),
  open: async (reader) => (await import('./decoder.js')).openRvp(reader),
};
