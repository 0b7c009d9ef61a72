import { closingOnError } from '../core/closing.js';
import { InputError, typeNameOf } from '../core/errors.js';
import { pathOf } from '../core/paths.js';
import { isSampleArray, type SampleArray } from '../core/sample-array.js';
import type { Radar } from '../core/signal.js';
import { isDeviceAddress, parseAddress } from '../devices/catalogue.js';
import type { Driver } from '../devices/own-driver.js';
import { SYSTEM_TRANSPORTS } from '../devices/transports/system.js';
import type { Transports } from '../devices/transports/transport.js';
import type { Feed } from '../profile/feed.js';
import { radarOf } from '../profile/radar.js';
import { overlay, type UserSettings } from '../profile/resolve.js';
import { settingsSchema } from '../profile/settings.js';
import { validate } from '../profile/validate.js';
import { rangeRateOf } from '../profile/waveform.js';
import type { ByteReader } from '../recordings/byte-reader.js';
import { ByteSource } from './byte-source.js';
import { isStreamOrIterable } from './chunks.js';
import { openRecordings } from './joined.js';
import type { SourceOptions } from './options.js';
import { openArray, openStream } from './own-samples.js';
import { loadProfile, type Profile, type ProfileInput } from './profile.js';
import { withPulseRead } from './pulse-file.js';

/** A device that is reached through transports of its own, as a fake one is. */
export interface Device {
  readonly address: string;
  readonly transports: Transports;
  /** Used where the options name no profile. */
  readonly profile?: ProfileInput;
}

/** A path or `file:` URL, a list of them, "-" for standard input or a device's address; or a program's own samples or device. */
export type SourceInput =
  | string
  | URL
  | readonly (string | URL)[]
  | SampleArray
  | ReadableStream<SampleArray>
  | AsyncIterable<SampleArray>
  | Generator<SampleArray>
  | Driver
  | Device;

type Input = SourceInput | Feed;

const hasKey = (input: unknown, key: string): boolean => typeof input === 'object' && input !== null && key in input;
const isFeed = (input: Input): input is Feed => hasKey(input, 'items') && hasKey(input, 'stated');
const isDevice = (input: Input): input is Device => hasKey(input, 'transports') && hasKey(input, 'address');
const isPlace = (input: unknown): input is string | URL => typeof input === 'string' || input instanceof URL;
const isPlaceList = (input: Input): input is readonly (string | URL)[] =>
  Array.isArray(input) && input.length > 0 && input.every(isPlace);
const isStream = (input: Input): input is AsyncIterable<SampleArray> =>
  isStreamOrIterable(input) && !ArrayBuffer.isView(input) && !Array.isArray(input);
/** Any part of the contract will do, so that the error names what is missing. */
const isDriver = (input: Input): input is Driver =>
  !isStream(input) && ['start', 'open', 'close'].some((key) => hasKey(input, key)) && !hasKey(input, 'pulses$');

export const isReadOnce = (input: Input): boolean => input === '-' || isStream(input);

async function openAddress(
  { address: text, transports }: Device,
  profile: Profile | undefined,
  user: UserSettings,
  options: SourceOptions,
): Promise<Feed> {
  const { deviceConfigFor, openDevice } = await import('./device.js');
  const address = parseAddress(text);
  return openDevice(deviceConfigFor(address, profile?.device, options.device), {
    ...options,
    address,
    user,
    transports,
  });
}

async function openFeed(
  input: Input,
  profile: Profile | undefined,
  user: UserSettings,
  options: SourceOptions,
): Promise<Feed> {
  const given = overlay(user.profile, user.flags);
  const framing = profile?.device?.driver === 'digitizer' ? profile.device.framing : undefined;
  const openFramed =
    framing &&
    (async (reader: ByteReader) =>
      (await import('../devices/digitizer/framed-file.js')).openFramedFile(reader, framing, given));
  const request = { ...options, given, openFramed };
  const places = isPlace(input) ? [input] : input;
  if (isPlaceList(places)) {
    const paths = places.map(pathOf);
    const address = paths.find(isDeviceAddress);
    if (address && paths.length > 1)
      throw new InputError(`${address} is a device, and cannot be joined to other inputs.`);
    if (address) return openAddress({ address, transports: SYSTEM_TRANSPORTS }, profile, user, options);
    const remote = places.find((place) => place instanceof URL && place.protocol !== 'file:');
    if (remote)
      throw new InputError(
        `${remote} is neither a file: URL nor a device's address. Fetch it, and pass the response's body.`,
      );
    return openRecordings(paths, request, user);
  }
  if (isFeed(input)) return input;
  if (isDevice(input)) return openAddress(input, profile, user, options);
  if (isSampleArray(input)) return openArray(input, request);
  if (isDriver(input)) return (await import('./device.js')).openOwnDriver(input, user, options);
  if (isStream(input)) return { ...(await openStream(input, request.given.format, request)), isPipe: true };
  const remedy = Array.isArray(input)
    ? 'Put I, Q, I, Q, … in one typed array, as Float32Array.from() does'
    : "Give a path, a file: URL, a device's address, a typed array, a stream or a driver";
  throw new InputError(`Cannot open ${typeNameOf(input)} as an input. ${remedy}.`);
}

/** Opens an input for its bytes alone. It need not describe a radar. */
export async function openBytes(input: Input, options: SourceOptions = {}): Promise<ByteSource> {
  const named = options.profile ?? (isDevice(input) ? input.profile : undefined);
  const profile = named === undefined ? undefined : loadProfile(named);
  const user = {
    profile: profile?.settings ?? {},
    flags: validate(settingsSchema, options.settings ?? {}, 'settings'),
  };
  const feed = await openFeed(input, profile, user, options);
  return closingOnError(feed, async () => {
    const inForce = overlay(feed.stated, user.profile, user.flags, feed.actual ?? {});
    const pulse = await withPulseRead({ waveform: user.flags.waveform ?? user.profile.waveform }, rangeRateOf(inForce));
    return new ByteSource(feed, { ...user, flags: overlay(user.flags, pulse) }, options);
  });
}

/** Opens an input for processing: a setting that is missing or impossible is an error now, not in mid-run. */
export async function openRadar(
  input: Input,
  options: SourceOptions = {},
): Promise<{ source: ByteSource; radar: Radar }> {
  const source = await openBytes(input, options);
  const { name, hints } = source.feed;
  return { source, radar: await closingOnError(source, () => radarOf(source.settings, name, hints)) };
}
