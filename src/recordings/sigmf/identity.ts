import { statSync } from 'node:fs';
import * as z from 'zod';
import { readJsonFile } from '../../profile/json-file.js';

const text = z.string().optional().catch(undefined);
const outlineSchema = z.object({
  global: z.object({
    'core:datatype': z.string(),
    'core:recorder': text,
    'core:hw': text,
    'core:description': text,
    'pulsepair:capture_id': text,
  }),
});

export interface Identity {
  /** Simulated, cleaned or cut by pulsepair, and so not the only copy of anything. */
  readonly isOurResult: boolean;
  /** For a capture of ours: what all its parts have in common. */
  readonly capture?: string;
}

/** Who made a recording. Undefined where there is no SigMF metadata to read. */
export function identityOf(metaPath: string): Identity | undefined {
  try {
    if (!statSync(metaPath).isFile()) return undefined;
    const { global } = outlineSchema.parse(readJsonFile(metaPath));
    const isOurs = global['core:recorder']?.startsWith('pulsepair') ?? false;
    const isCapture = isOurs && global['core:hw'] !== undefined;
    return {
      isOurResult: isOurs && !isCapture,
      capture: isCapture
        ? (global['pulsepair:capture_id'] ?? `${global['core:hw']}\n${global['core:description']}`)
        : undefined,
    };
  } catch {
    return undefined;
  }
}
