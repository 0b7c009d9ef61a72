import { InputError } from '../core/errors.js';

/** Picks one of the series in a file. With several, the user must choose, so that none is dropped unseen. */
export function chooseEntry<Entry>(
  file: string,
  plural: string,
  entries: Map<string, Entry>,
  wanted: string | undefined,
): Entry {
  const names = [...entries.keys()];
  const entry = entries.get(wanted ?? names[0]);
  const choices = names.slice(0, 20).join(', ') + (names.length > 20 ? ', …' : '');
  if (wanted === undefined && names.length > 1) {
    throw new InputError(`${file} holds ${names.length} ${plural}. Choose one with --entry: ${choices}.`);
  }
  if (entry === undefined) throw new InputError(`${file} has no entry "${wanted}". It has ${choices}.`);
  return entry;
}
