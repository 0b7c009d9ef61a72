import files from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { errorCode } from '../core/errors.js';

/** What Windows gives while a virus scanner or an indexer has the file open. */
export const isHeld = (error: unknown): boolean => ['EPERM', 'EACCES', 'EBUSY'].includes(errorCode(error) ?? '');

/** Tries again at doubling intervals while the file is held. Ten retries take ten seconds. */
export async function renamePatiently(from: string, to: string, retries = 10): Promise<void> {
  for (let tried = 0; ; tried++) {
    try {
      return await files.rename(from, to);
    } catch (error) {
      if (!isHeld(error) || tried === retries) throw error;
      await setTimeout(10 * 2 ** tried);
    }
  }
}
