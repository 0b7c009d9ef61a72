import type { OutputFormat } from '../format.js';

const cleaned = (format: string, extension: string): OutputFormat => ({
  extensions: [extension],
  open: async (path, run) => (await import('./open.js')).openCleanedPackets(path, run, format),
});

export const CLEANED_IWRF = cleaned('IWRF', '.iwrf_ts');
export const CLEANED_RVP = cleaned('RVP', '.rvp');
