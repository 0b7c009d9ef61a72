import { existsSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { causeOf, InputError } from './errors.js';

/** The path of a `file:` URL. Any other text stays as it is. */
export function pathOf(place: string | URL): string {
  if (!/^file:\//i.test(String(place))) return String(place);
  try {
    return fileURLToPath(place);
  } catch (error) {
    throw new InputError(`Cannot read the URL ${place}: ${causeOf(error)}.`);
  }
}

/** Links are followed. */
export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
