import { defer, type Observable, switchMap } from 'rxjs';
import type { StreamEvent } from '../core/events.js';
import type { Pulses, Radar } from '../core/signal.js';
import type { DeviceOverrides } from '../devices/catalogue.js';
import { isDeviceAddress, parseAddress } from '../devices/catalogue.js';
import type { LiveOptions } from '../devices/live-feed.js';
import { SYSTEM_TRANSPORTS } from '../devices/transports/system.js';
import type { Transports } from '../devices/transports/transport.js';
import { decodeSamples } from '../pipeline/decode.js';
import { findPulses } from '../pipeline/sync.js';
import type { Feed } from '../profile/feed.js';
import { radarOf } from '../profile/radar.js';
import type { UserSettings } from '../profile/resolve.js';
import { type Settings, settingsSchema } from '../profile/settings.js';
import { validate } from '../profile/validate.js';
import type { RecordingChoice } from '../recordings/format.js';
import { openRecording } from '../recordings/open.js';
import { ByteSource } from './byte-source.js';
import type { Extent } from './extent.js';
import { loadProfile, type Profile, type ProfileInput } from './profile.js';

/** A device that is reached through transports of its own, as a fake one is. */
export interface Device {
  readonly address: string;
  readonly transports: Transports;
  /** Used where the options name no profile. */
  readonly profile?: ProfileInput;
}

export interface SourceOptions extends RecordingChoice, LiveOptions, Extent {
  /** A shipped profile's name, the path of a file, or the profile itself. */
  readonly profile?: string | ProfileInput;
  /** These override the profile, which overrides the recording's own metadata. */
  readonly settings?: Settings;
  /** These override the profile's "device", such as its gains. */
  readonly device?: DeviceOverrides;
  /** Replay at the recorded pace instead of flat out. */
  readonly realtime?: boolean;
  /** Back-pressure for a slow subscriber: the source waits for this promise before it reads on. */
  readonly ready?: () => Promise<unknown> | undefined;
}

/** An open recording or device. */
export interface Source {
  /** The settings in force at the start. */
  readonly settings: Settings;
  readonly radar: Radar;
  /** Pulses, with gaps and warnings in order among them. Each subscription reads the input afresh. */
  readonly pulses$: Observable<Pulses | StreamEvent>;
  /** Ends the stream and releases the input. Unsubscribing does the same. */
  close(): Promise<void>;
}

/** Runs a check on something just opened, and closes it if the check fails. */
async function closingOnError<Result>(opened: { close(): Promise<void> }, check: () => Result): Promise<Result> {
  try {
    return check();
  } catch (error) {
    await opened.close();
    throw error;
  }
}

async function openFeed(
  input: string | Device,
  profile: Profile | undefined,
  user: UserSettings,
  options: SourceOptions,
): Promise<Feed> {
  if (typeof input === 'string' && !isDeviceAddress(input)) return openRecording(input, options);
  const { deviceConfigFor, openDevice } = await import('./device.js');
  const address = parseAddress(typeof input === 'string' ? input : input.address);
  const transports = typeof input === 'string' ? SYSTEM_TRANSPORTS : input.transports;
  return openDevice(deviceConfigFor(address, profile?.device, options.device), {
    ...options,
    address,
    user,
    transports,
  });
}

export type Input = string | Device | Feed;

const isFeed = (input: Input): input is Feed => typeof input !== 'string' && 'items' in input;

/** Opens an input for its bytes alone. It need not describe a radar. */
export async function openBytes(input: Input, options: SourceOptions = {}): Promise<ByteSource> {
  const named = options.profile ?? (typeof input === 'string' || isFeed(input) ? undefined : input.profile);
  const profile = named === undefined ? undefined : loadProfile(named);
  const user = {
    profile: profile?.settings ?? {},
    flags: validate(settingsSchema, options.settings ?? {}, 'settings'),
  };
  const feed = isFeed(input) ? input : await openFeed(input, profile, user, options);
  return closingOnError(feed, () => new ByteSource(feed, user, options));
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

/** Opens a recording by path, standard input for "-", or a device by address. */
export async function openSource(input: string | Device, options: SourceOptions = {}): Promise<Source> {
  const { source: first, radar } = await openRadar(input, options);
  const opened = new Set([first]);
  let isFirstUsed = false;
  const nextSource = async (): Promise<ByteSource> => {
    const isAgain = isFirstUsed;
    isFirstUsed = true;
    const source = isAgain ? await openBytes(input, options) : first;
    opened.add(source);
    return source;
  };
  return {
    settings: first.settings,
    radar,
    pulses$: defer(nextSource).pipe(
      switchMap((source) => source.observe(options.ready)),
      decodeSamples(),
      findPulses(first.feed.name),
    ),
    async close() {
      await Promise.all([...opened].map((source) => source.close()));
    },
  };
}
