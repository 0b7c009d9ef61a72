import type { OutputFormat } from '../format.js';

export const CLEANED_IWRF: OutputFormat = {
  extensions: ['.iwrf_ts'],
  open: async (path, run) => (await import('./open.js')).openCleanedIwrf(path, run),
};
