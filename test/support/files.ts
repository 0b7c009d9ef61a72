import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, describe } from 'vitest';

/** Makes a folder that lasts for one test file, and returns a function that names, or writes, a file in it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'pulsepair-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name, contents?) => {
    const path = join(folder, name);
    if (contents !== undefined)
      writeFileSync(path, contents.constructor === Object ? JSON.stringify(contents) : contents);
    return path;
  };
}

const RECORDINGS = resolve(process.env.PULSEPAIR_RECORDINGS ?? '../shared/recordings');

export const recording = (path) => join(RECORDINGS, path);

/** For tests on other people's recordings, which their licences keep out of this repository. */
export function describeRecordings(name, tests) {
  const isPresent = existsSync(RECORDINGS);
  if (!isPresent) process.stderr.write(`Skipped, because the third-party recordings are absent: ${name}\n`);
  describe.skipIf(!isPresent)(name, tests);
}

/** Columns by name; an empty cell is NaN. */
export function parseCsv(text) {
  const [header, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return Object.fromEntries(
    header.map((name, k) => [name, rows.map((row) => (row[k] === '' ? Number.NaN : Number(row[k])))]),
  );
}
