import { CFRADIAL } from './cfradial/format.js';
import { CSV } from './csv.js';
import { CLEANED_SIGMF } from './dwell-recording.js';
import { JSON_LINES } from './json-lines.js';
import { CLEANED_IWRF, CLEANED_RVP } from './packets/format.js';
import { PICTURE, RANGE_DOPPLER } from './picture/format.js';

/** The first whose ending fits a name writes it. */
export const OUTPUT_FORMATS = [
  CSV,
  JSON_LINES,
  CFRADIAL,
  CLEANED_IWRF,
  CLEANED_RVP,
  CLEANED_SIGMF,
  RANGE_DOPPLER,
  PICTURE,
];

export const OUTPUT_EXTENSIONS = OUTPUT_FORMATS.flatMap(({ extensions }) => extensions);
