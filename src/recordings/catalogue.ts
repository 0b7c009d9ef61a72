import { A121_FORMAT } from './a121/format.js';
import { IWRF_FORMAT } from './iwrf/format.js';
import { SIGMF_FORMAT } from './sigmf/format.js';
import { WAV_FORMAT } from './wav.js';

/** The first that recognises a file opens it. What none recognises is bare I/Q. */
export const RECORDING_FORMATS = [A121_FORMAT, SIGMF_FORMAT, WAV_FORMAT, IWRF_FORMAT];

export const RECORDING_FLAGS = RECORDING_FORMATS.flatMap(({ flags = [] }) => flags);
