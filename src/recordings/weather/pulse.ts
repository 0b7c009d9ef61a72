import { InputError } from '../../core/errors.js';
import type { StampName } from '../../core/stamps.js';
import { type SettingName, type Settings, settingsSchema } from '../../profile/settings.js';
import type { PulseSamples } from './samples.js';

/** One pulse of a weather radar, whatever its format. Unknown numbers are NaN. */
export interface RadarPulse {
  readonly samples: PulseSamples;
  readonly gates: number;
  readonly intervalSeconds: number;
  readonly seconds: number;
  readonly nanoseconds: number;
  /** Set where there is a break before it, with the pulses that are missing if that is known. */
  readonly gap?: { readonly cause: 'counter' | 'garbage'; readonly pulses?: number };
  readonly polarisation: Settings['polarisation'];
  /** True where every pulse is sent as V. */
  readonly isVerticalOnly: boolean;
  /** As the radar numbers them. */
  readonly sweep: number;
  readonly volume: number;
  /** Set where a notice says that it begins one. */
  readonly begins?: 'sweep' | 'volume';
  readonly stamps: Partial<Record<StampName, number>>;
  /** The same function for as long as the settings stay the same. */
  readonly settingsFor: (gates: number) => Settings;
  readonly expectsBlocks: boolean;
  readonly isPhaseCoded: boolean;
  /** Its mode in words, if it cannot be processed. */
  readonly refusal?: string;
}

export const unsupported = (name: string, mode: string): InputError =>
  new InputError(`${name} uses ${mode}, which pulsepair does not process.`);

export const positive = (...values: (number | undefined)[]): number =>
  values.find((value) => value !== undefined && value > 0) ?? Number.NaN;

/** Leaves out what is unknown or impossible, so that a flag can supply it. */
export function possible(settings: Settings): Settings {
  const isPossible = ([name, value]: [string, unknown]): boolean =>
    value !== undefined && !Number.isNaN(value) && settingsSchema.shape[name as SettingName].safeParse(value).success;
  return Object.fromEntries(Object.entries(settings).filter(isPossible));
}

/** `skipped` is by the pulses' numbers. */
export function gapOf(skipped: number, followsDamage: boolean, isFlagged = false): RadarPulse['gap'] {
  if (!skipped && !followsDamage && !isFlagged) return undefined;
  const isCounted = skipped >= Number(isFlagged) && skipped < 2 ** 31;
  return { cause: followsDamage ? 'garbage' : 'counter', pulses: isCounted ? skipped : undefined };
}
