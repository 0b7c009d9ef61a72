import type { OutputFormat } from '../format.js';

export const CFRADIAL: OutputFormat = {
  extensions: ['.nc'],
  open: async (path, run) => (await import('./open.js')).openCfRadial(path, run),
};
