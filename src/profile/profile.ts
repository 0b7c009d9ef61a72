import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { packageFile } from '../core/package-files.js';
import { deviceSchema } from './device.js';
import { readJsonFile } from './json-file.js';
import { settingsSchema } from './settings.js';
import { documentKeys, nearestName, validateDocument } from './validate.js';

const PROFILE_VERSION = 1;
const FOLDER = packageFile('firmware-profiles');

export const profileSchema = z.strictObject({
  ...documentKeys(PROFILE_VERSION),
  settings: settingsSchema.prefault({}),
  device: deviceSchema.optional(),
});

/** A radar, how to reach it, and how to process its samples. */
export type Profile = z.output<typeof profileSchema>;
export type ProfileInput = z.input<typeof profileSchema>;

export const profileNames = (): string[] =>
  readdirSync(FOLDER)
    .filter((file) => file.endsWith('.json') && !file.endsWith('.schema.json'))
    .map((file) => file.slice(0, -'.json'.length));

/** The file of a shipped profile's name, or else the path itself. */
export function profilePath(nameOrPath: string): string {
  const names = profileNames();
  if (names.includes(nameOrPath)) return join(FOLDER, `${nameOrPath}.json`);
  if (existsSync(nameOrPath) || /[./\\]/.test(nameOrPath)) return nameOrPath;
  const meant = nearestName(nameOrPath, names);
  const remedy = meant ? `Did you mean "${meant}"?` : `Give a file, or one of ${names.join(', ')}.`;
  throw new InputError(`There is no profile named "${nameOrPath}". ${remedy}`);
}

/** Loads and checks a shipped profile by name, a file by path, or an object. */
export function loadProfile(profile: string | ProfileInput): Profile {
  if (typeof profile !== 'string') return validateDocument(profileSchema, PROFILE_VERSION, profile, 'The profile');
  const path = profilePath(profile);
  return validateDocument(profileSchema, PROFILE_VERSION, readJsonFile(path), path);
}
