import type { OutputFormat } from '../format.js';

export const PICTURE: OutputFormat = {
  extensions: ['.png'],
  open: async (path, run) => (await import('./open.js')).openPicture(path, run),
};

export const RANGE_DOPPLER: OutputFormat = {
  extensions: ['.doppler.png'],
  open: async (path, run) => (await import('./range-doppler.js')).openRangeDoppler(path, run),
};
