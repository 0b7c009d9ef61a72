import type { DeviceConfig } from '../devices/catalogue.js';
import type { SerialLine } from '../devices/transports/transport.js';
import type { ResolvedSettings, Settings } from '../profile/settings.js';
import type { Line, LineDevice } from './emulator.js';
import type { Playback } from './playback.js';
import type { UsbDevice } from './usb-device.js';

/** An emulator, set up as its profile says. It has one or both of the two ways to reach it. */
export interface Emulator {
  /** What the device is without its profile's settings. */
  readonly nativeSettings?: Settings;
  /** An SDR plays an unbroken stream, and is on USB unless told otherwise. Any other plays pulse after pulse. */
  readonly isSdr?: boolean;
  /** True where its frames take no heed of pulses, so that it can also play a stream. */
  readonly playsAnything?: boolean;
  /** The serial line as it is when the device is switched on. */
  readonly firstLine?: SerialLine;
  /** What it can play, in words, if these settings are not that. */
  needs?(played: ResolvedSettings): string | undefined;
  /** On a serial line or a socket. */
  onLine?(playback: Playback, line: Line): LineDevice;
  onUsb?(playback: Playback, unplug: () => void): UsbDevice;
}

/** Gives the emulator if the device is its own. `settings` are the profile's. */
export type EmulatorKind = (device: DeviceConfig, settings: Settings) => Emulator | false;

export const needsOneChannel = ({ channels }: ResolvedSettings): string | undefined =>
  channels > 1 ? 'one channel' : undefined;

export const SDR = {
  isSdr: true,
  nativeSettings: { frequencyHz: 1.3e9, sampleRateHz: 2e6 },
  needs: needsOneChannel,
} satisfies Emulator;
