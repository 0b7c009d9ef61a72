import { MAT5_FORMAT } from './arrays/mat5-format.js';
import { NPY_FORMAT } from './arrays/npy.js';
import { CHANNEL_FLAGS } from './channels.js';
import { GNU_RADIO_FORMAT } from './gnuradio/format.js';
import { HDF5_FORMAT } from './hdf5-format.js';
import { IWRF_FORMAT } from './iwrf/format.js';
import { REFUSED_FORMATS } from './refused.js';
import { RVP_FORMAT } from './rvp/format.js';
import { SDRIQ_FORMAT } from './sdriq.js';
import { SIGMF_FORMAT, SIGMF_ZIP_FORMAT } from './sigmf/format.js';
import { WAV_FORMAT } from './wav.js';

/** The first that recognises a file opens it. What none recognises is bare I/Q. */
export const RECORDING_FORMATS = [
  HDF5_FORMAT,
  SIGMF_FORMAT,
  SIGMF_ZIP_FORMAT,
  WAV_FORMAT,
  NPY_FORMAT,
  MAT5_FORMAT,
  GNU_RADIO_FORMAT,
  SDRIQ_FORMAT,
  RVP_FORMAT,
  ...REFUSED_FORMATS,
  IWRF_FORMAT,
];

export const RECORDING_FLAGS = [...CHANNEL_FLAGS, ...RECORDING_FORMATS.flatMap(({ flags = [] }) => flags)];
