// Which files an input stands for.

import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, unreadable } from '../core/errors.js';
import { isFolder } from '../core/paths.js';
import { DIGITAL_RF_REMEDY } from './refused.js';
import { identityOf } from './sigmf/identity.js';
import { DATA, META, stemOf } from './sigmf/metadata.js';

/** What lies beside recordings: their own further files, notes and results. */
const NOT_SAMPLES =
  /^\.|^(licen[cs]e|readme|thumbs\.db|desktop\.ini)$|\.(pulse-stamps|hdr|tmp|json|jsonl|csv|txt|md|log|png|nc|html|xml)$/i;

/** "part-9" comes before "part-10". */
const inOrder = (names: string[]): string[] => names.sort(new Intl.Collator('en', { numeric: true }).compare);

function recordingsIn(folder: string): string[] {
  const names = readdirSync(folder);
  if (names.includes('drf_properties.h5') || names.some((name) => existsSync(join(folder, name, 'drf_properties.h5'))))
    throw new InputError(`${folder} is a Digital RF recording, which pulsepair does not read. ${DIGITAL_RF_REMEDY}.`);
  const isTwin = (name: string): boolean => name.endsWith(DATA) && names.includes(stemOf(name) + META);
  const found = names.filter((name) => !NOT_SAMPLES.test(name) && !isTwin(name) && !isFolder(join(folder, name)));
  if (found.length === 0) throw new InputError(`${folder} is a folder with no recordings in it.`);
  // By stem, so that NAME comes before NAME-0002.
  const byStem = new Map(found.map((name) => [stemOf(name), name]));
  return inOrder([...byStem.keys()]).map((stem) => join(folder, byStem.get(stem) ?? stem));
}

/** NAME-0002, NAME-0003, … of the capture NAME. */
export function laterPartsOf(path: string): string[] {
  const stem = stemOf(path);
  const prefix = `${basename(stem)}-`;
  if (!existsSync(stem + META)) return [];
  const names = readdirSync(dirname(stem)).filter(
    (name) => name.startsWith(prefix) && /^\d{4,}\.sigmf-meta$/.test(name.slice(prefix.length)),
  );
  const capture = names.length > 0 ? identityOf(stem + META)?.capture : undefined;
  if (!capture) return [];
  // A part that cannot be read is kept, to be an error in its turn.
  return inOrder(names)
    .map((name) => join(dirname(stem), name))
    .filter((part) => (identityOf(part) ?? { capture }).capture === capture);
}

/** A capture's stem stands for all its parts, and a folder for the recordings in it. A file's name stands for itself. */
export function filesOf(path: string): string[] {
  try {
    if (existsSync(path + META) && (!existsSync(path) || isFolder(path)))
      return [isFolder(path) ? path + META : path, ...laterPartsOf(path)];
    return isFolder(path) ? recordingsIn(path) : [path];
  } catch (error) {
    throw unreadable(path, error);
  }
}
