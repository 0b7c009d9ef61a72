import { type RecordingFormat, startsWith } from '../format.js';
import { metaPathOf, openSigmfPair } from './read.js';

/** A pair of files, or a tar archive of pairs. */
export const SIGMF_FORMAT: RecordingFormat = {
  name: 'an archive',
  extension: '.sigmf',
  needs: 'rereading',
  hasChannels: true,
  openByPath(path, choice) {
    const metaPath = metaPathOf(path);
    return metaPath ? openSigmfPair(path, metaPath, choice) : undefined;
  },
  recognises: (head) => head.toString('latin1', 257, 262) === 'ustar',
  async open(reader, choice) {
    const members = await (await import('../archives/tar.js')).tarMembers(reader);
    return (await import('./archive.js')).openSigmfArchive(reader.name, members, choice);
  },
};

export const SIGMF_ZIP_FORMAT: RecordingFormat = {
  name: 'a zip archive',
  extension: '.zip',
  needs: 'file',
  hasChannels: true,
  recognises: (head) => startsWith(head, 'PK\x03\x04'),
  async open({ name }, choice) {
    const members = await (await import('../archives/zip.js')).zipMembers(name);
    return (await import('./archive.js')).openSigmfArchive(name, members, choice);
  },
};
