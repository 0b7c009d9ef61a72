import { InputError } from '../core/errors.js';
import { isRealFormat } from '../core/sample-format.js';
import type { OwnSettings } from './feed.js';
import { DEFAULT_SETTINGS, flagName, type ResolvedSettings, type SettingName, type Settings } from './settings.js';

export interface UserSettings {
  readonly profile: Settings;
  readonly flags: Settings;
}

export const withoutUndefined = <Value extends object>(value: Value): Value =>
  Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== undefined)) as Value;

/** Each layer overrides those before it. */
export function overlay(...layers: Settings[]): Settings {
  const merged: Settings = {};
  for (const layer of layers) {
    if (layer.gateSpacingMetres !== undefined) delete merged.gateRangesMetres;
    if (layer.dbz0Db !== undefined) delete merged.dbzOffsetDb;
    Object.assign(merged, withoutUndefined(layer));
  }
  return merged;
}

export function missingSetting(source: string, name: SettingName, meaning: string, hint = ''): InputError {
  return new InputError(
    `${source} does not give ${meaning}. Pass ${flagName(name)}, or set "${name}" in a profile.${hint && ` ${hint}`}`,
  );
}

/** Flags override the profile, which overrides the source's own metadata, which overrides the defaults. */
export function resolveSettings(source: string, own: OwnSettings, user: UserSettings): ResolvedSettings {
  for (const name of Object.keys(withoutUndefined(own.fixed)) as SettingName[]) {
    const asked = user.flags[name];
    if (asked !== undefined && asked !== own.fixed[name]) {
      throw new InputError(
        `${source} fixes ${name} at ${own.fixed[name]}, so ${flagName(name)} ${asked} cannot apply. Leave the flag out.`,
      );
    }
  }
  const settings = {
    ...DEFAULT_SETTINGS,
    ...overlay(own.stated, user.profile, user.flags, own.actual ?? {}, own.fixed),
  };
  const { format, ifHz = 0, swapIq } = settings;
  if (!format) {
    throw new InputError(
      `${source} is not a recording of a known kind. If it is bare I/Q, pass --format (such as cf32_le, ci16_le or cu8).`,
    );
  }
  // A recording that knows of no offset gives the frequency that was tuned to, and the carrier lies beside that.
  const tunedHz = own.stated.ifHz === undefined && !isRealFormat(format) ? own.stated.frequencyHz : undefined;
  const isCarrierGiven = (user.flags.frequencyHz ?? user.profile.frequencyHz) !== undefined;
  if (tunedHz && !isCarrierGiven && ifHz) settings.frequencyHz = tunedHz + (swapIq ? -ifHz : ifHz);
  return { ...settings, format };
}
