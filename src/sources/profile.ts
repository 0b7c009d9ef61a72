import { existsSync } from 'node:fs';
import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { SHIPPED_PROFILES } from '../core/package-files.js';
import { pathOf } from '../core/paths.js';
import { deviceSchema } from '../devices/catalogue.js';
import { readJsonFile } from '../profile/json-file.js';
import { settingsSchema } from '../profile/settings.js';
import { documentKeys, nearestName, validateDocument } from '../profile/validate.js';
import { withPulseBeside } from './pulse-file.js';

const PROFILE_VERSION = 1;

export const profileSchema = z.strictObject({
  ...documentKeys(PROFILE_VERSION),
  settings: settingsSchema.prefault({}),
  device: deviceSchema.optional(),
});

/** A radar, how to reach it, and how to process its samples. */
export type Profile = z.output<typeof profileSchema>;
export type ProfileInput = z.input<typeof profileSchema>;

export const profileNames = (): string[] => Object.keys(SHIPPED_PROFILES);

/** A shipped profile, or else the file at that path. */
function readProfile(nameOrPath: string): unknown {
  const names = profileNames();
  if (names.includes(nameOrPath)) return SHIPPED_PROFILES[nameOrPath];
  if (existsSync(nameOrPath) || /[./\\]/.test(nameOrPath)) return readJsonFile(nameOrPath);
  const meant = nearestName(nameOrPath, names);
  const remedy = meant ? `Did you mean "${meant}"?` : `Give a file, or one of ${names.join(', ')}.`;
  throw new InputError(`There is no profile named "${nameOrPath}". ${remedy}`);
}

/** Loads and checks a shipped profile by name, a file by path, or an object. */
export function loadProfile(profile: string | URL | ProfileInput): Profile {
  if (profile instanceof URL) return loadProfile(pathOf(profile));
  if (typeof profile !== 'string') return validateDocument(profileSchema, PROFILE_VERSION, profile, 'The profile');
  const loaded = validateDocument(profileSchema, PROFILE_VERSION, readProfile(profile), profile);
  return { ...loaded, settings: withPulseBeside(profile, loaded.settings) };
}
