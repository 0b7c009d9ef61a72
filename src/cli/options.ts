import { type Command, Option, type OptionValues } from 'commander';
import * as z from 'zod';
import type { Flag } from '../core/flag.js';
import { parseQuantity, type Unit } from '../core/quantity.js';
import { DEVICE_FLAGS } from '../devices/catalogue.js';
import { withoutUndefined } from '../profile/resolve.js';
import {
  choicesOf,
  DEFAULT_SETTINGS,
  flagName,
  flagOf,
  SETTING_GROUPS,
  type SettingName,
  type Settings,
  settingsSchema,
} from '../profile/settings.js';
import { validate, validateTyped } from '../profile/validate.js';
import { RECORDING_FLAGS } from '../recordings/catalogue.js';
import { type SourceOptions, threadsSchema } from '../sources/options.js';

const ALL_SETTINGS = Object.values(SETTING_GROUPS).flat();

/** An option whose value is a number, with or without its unit, that `schema` must accept. */
export function numberOption(syntax: string, description: string, unit: Unit, schema: z.ZodType = z.number()): Option {
  const [name] = syntax.split(' ');
  return new Option(syntax, description).argParser((text) => validate(schema, parseQuantity(text, unit, name), name));
}

function optionsFor(name: SettingName): Option[] {
  const flag = flagOf(name);
  if (!flag) return [];
  const schema = settingsSchema.shape[name];
  const inner = schema.unwrap();
  const fallback: Settings = DEFAULT_SETTINGS;
  const choices = choicesOf(name).length > 0 ? `: ${choicesOf(name).join(', ')}` : '';
  const help = `${schema.description}${choices}${fallback[name] ? ` (default ${fallback[name]})` : ''}`;
  if (inner instanceof z.ZodBoolean) {
    return [new Option(flag.syntax, help), new Option(flag.syntax.replace('--', '--no-'), 'the opposite')];
  }
  if (name === 'prtSeconds') {
    const prf = numberOption(
      '--prf <Hz>',
      'pulses a second, in place of --prt',
      'hertz',
      z.number().min(1e-3).max(1e9),
    );
    return [numberOption(flag.syntax, help, 'seconds', schema), prf.conflicts('prt')];
  }
  if (flag.unit) return [numberOption(flag.syntax, help, flag.unit, schema)];
  const option = new Option(flag.syntax, help);
  if (!(inner instanceof z.ZodArray)) return [option.argParser((text) => validateTyped(schema, text, flagName(name)))];
  const parseList = (text: string, earlier: unknown[] = []): unknown[] => [
    ...new Set([
      ...earlier,
      ...text.split(',').map((word) => validateTyped(inner.element, word.trim(), flagName(name))),
    ]),
  ];
  return [option.argParser(parseList)];
}

export function addSettingOptions(command: Command, names: readonly SettingName[] = ALL_SETTINGS): Command {
  for (const [group, members] of Object.entries(SETTING_GROUPS)) {
    const options = members.filter((name) => names.includes(name)).flatMap(optionsFor);
    for (const option of options) command.addOption(option.helpGroup(`${group}:`));
  }
  return command;
}

/** The settings that were given as flags. */
export function settingsFrom(values: OptionValues): Settings {
  const entries = ALL_SETTINGS.filter(flagOf).map((name) => [name, values[new Option(flagName(name)).attributeName()]]);
  return withoutUndefined({ ...Object.fromEntries(entries), ...(values.prf && { prtSeconds: 1 / values.prf }) });
}

const positive = z.number().positive();

const optionOf = ({ syntax, help, unit }: Flag, schema?: z.ZodType): Option =>
  unit ? numberOption(syntax, help, unit, schema) : new Option(syntax, help);

const valuesOf = (flags: readonly Flag[], values: OptionValues) =>
  withoutUndefined(Object.fromEntries(flags.map((flag) => [flag.key, values[optionOf(flag).attributeName()]])));

export function addDeviceOptions(command: Command): Command {
  const options = [
    ...DEVICE_FLAGS.map((flag) => optionOf(flag)),
    numberOption('--timeout <seconds>', 'silence after which a device counts as lost (default 3)', 'seconds', positive),
    numberOption(
      '--reconnect <seconds>',
      'how long to wait for a lost device (default 10; for capture and scope, for ever)',
      'seconds',
      z.number().min(0),
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup('Device:'));
  return command;
}

export function addSourceOptions(command: Command): Command {
  command
    .option('--profile <name|file>', 'a profile of the radar, its link and its processing')
    .addOption(numberOption('--duration <seconds>', 'stop after this much, such as 30 or 5min', 'seconds', positive))
    .option('--entry <name>', 'which series to read from a file that holds several');
  for (const flag of RECORDING_FLAGS) command.addOption(optionOf(flag, flag.schema));
  return addDeviceOptions(addSettingOptions(command));
}

export function sourceOptionsFrom(values: OptionValues): SourceOptions {
  const { profile, entry, realtime, duration, timeout, reconnect } = values;
  return withoutUndefined({
    profile,
    entry,
    ...valuesOf(RECORDING_FLAGS, values),
    realtime,
    durationSeconds: duration,
    timeoutSeconds: timeout,
    reconnectSeconds: reconnect,
    settings: settingsFrom(values),
    device: valuesOf(DEVICE_FLAGS, values),
  });
}

export const threadsOption = (): Option =>
  numberOption('--threads <n>', 'how many threads process dwells (default: one for each core)', 'plain', threadsSchema);

export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];
