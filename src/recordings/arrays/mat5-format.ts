import { type RecordingFormat, startsWith } from '../format.js';

export const MAT5_FORMAT: RecordingFormat = {
  name: 'a MATLAB file',
  extension: '.mat',
  needs: 'rereading',
  recognises: (head) =>
    startsWith(head, 'MATLAB 5.0 MAT-file') ||
    (/^(0001494d|01004d49)$/.test(head.toString('hex', 124, 128)) && /^[ -~]{4}/.test(head.toString('latin1'))),
  open: async (reader, request) => (await import('./mat5.js')).openMat5(reader, () => reader.reopened(), request),
};
