import type { RecordingFormat } from '../format.js';
import { metaPathOf, openSigmfPair } from './read.js';

/** A pair of files, or a tar archive of pairs. */
export const SIGMF_FORMAT: RecordingFormat = {
  name: 'an archive',
  extension: '.sigmf',
  needsFile: true,
  openByPath(path) {
    const metaPath = metaPathOf(path);
    return metaPath ? openSigmfPair(path, metaPath) : undefined;
  },
  recognises: (head) => head.toString('latin1', 257, 262) === 'ustar',
  open: async ({ name }, { entry }) => (await import('./archive.js')).openSigmfArchive(name, entry),
};
