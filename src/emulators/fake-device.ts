import { setImmediate } from 'node:timers/promises';
import * as z from 'zod';
import { InputError } from '../core/errors.js';
import type { LinkListener, SerialLink, Transports, UsbHandle } from '../devices/transports/transport.js';
import { overlay } from '../profile/resolve.js';
import { settingsSchema } from '../profile/settings.js';
import { validate } from '../profile/validate.js';
import { WAVEFORM_SETTINGS } from '../profile/waveform.js';
import type { Device } from '../sources/open.js';
import { loadProfile, type Profile, type ProfileInput } from '../sources/profile.js';
import { Emulation, type EmulationOptions } from './emulation.js';
import { FakeUsbHandle } from './fake-usb.js';
import { FAULT_KINDS } from './faults.js';

export interface FakeDeviceOptions extends EmulationOptions {
  /** For a device that has more than one. By default a digitizer is on a serial port and an SDR on USB. */
  readonly link?: 'serial' | 'usb' | 'tcp';
  /** Above this, a serial line loses a byte of every frame, as some adapters do. */
  readonly soundBaudRate?: number;
}

/** An emulated device in this process. Give it to `openSource` in place of an address. */
export interface FakeDevice extends Device {
  /** Whether a driver has it open. */
  readonly isOpen: boolean;
  /** Whether it has been started and not stopped. */
  readonly isStreaming: boolean;
}

const optionsSchema = z
  .strictObject({
    link: z.enum(['serial', 'usb', 'tcp']),
    soundBaudRate: z.number(),
    play: z.unknown(),
    settings: settingsSchema,
    faults: z.array(z.strictObject({ kind: z.enum(FAULT_KINDS), atSeconds: z.number() })),
    realtime: z.boolean(),
    loop: z.boolean(),
  })
  .partial();

/** An adapter's buffer, which a short reply does not fill. */
const SOUND_BYTES = 512;

const PLAYED_SETTINGS = [
  'frequencyHz',
  'prtSeconds',
  'sampleRateHz',
  'gates',
  'gateSpacingMetres',
  'channels',
  'ifHz',
  ...WAVEFORM_SETTINGS,
] as const;

const ADDRESSES = { serial: 'serial:fake', usb: 'usb:1209:0001', tcp: 'rtl-tcp://fake' };

/** Bytes sent at one baud rate and read at another are nonsense. */
const garbled = (bytes: Uint8Array): Uint8Array => bytes.map((byte, k) => 0x80 | (byte * 7 + k));

class Fake implements FakeDevice {
  isOpen = false;
  readonly transports: Transports = {
    openSerial: async (_path, { baudRate }, listener) => this.openLine(listener, baudRate),
    openTcp: async (_host, _port, listener) => this.openLine(listener),
    openUsb: async () => this.openUsb(),
  };
  private powered: { readonly isStreaming: boolean; stop(): void } | undefined;

  constructor(
    readonly address: string,
    readonly profile: Profile,
    private readonly emulation: Emulation,
    private readonly soundBaudRate = Number.POSITIVE_INFINITY,
  ) {}

  get isStreaming(): boolean {
    return this.powered?.isStreaming ?? false;
  }

  private claim(): void {
    if (this.isOpen) throw new InputError(`Cannot open ${this.address}: it is busy.`);
    this.powered?.stop();
    this.isOpen = true;
  }

  private openUsb(): UsbHandle {
    this.claim();
    const device = this.emulation.onUsb(() => {
      device.stop();
      handle.disconnect();
    });
    const handle = new FakeUsbHandle(device, () => {
      this.isOpen = false;
    });
    this.powered = device;
    return handle;
  }

  /** A socket has no baud rate. */
  private openLine(listener: LinkListener, firstHostRate?: number): SerialLink {
    this.claim();
    let hostRate = firstHostRate;
    let deviceRate = firstHostRate && this.emulation.firstLine.baudRate;
    let isUp = true;
    const carried = (bytes: Uint8Array): Uint8Array => (hostRate === deviceRate ? bytes : garbled(bytes));
    const worn = (bytes: Uint8Array): Uint8Array =>
      (deviceRate ?? 0) > this.soundBaudRate ? bytes.filter((_, at) => at !== SOUND_BYTES) : bytes;
    const device = this.emulation.onLine({
      async send(bytes, shortReads) {
        await Promise.resolve();
        const heard = carried(worn(bytes));
        for (const piece of shortReads ? [heard.subarray(0, 3), heard.subarray(3)] : [heard])
          if (isUp) listener.data(piece);
      },
      async setBaudRate(rate) {
        deviceRate = rate;
      },
      unplug() {
        device.stop();
        isUp = false;
        listener.lost('the port has gone');
      },
    });
    this.powered = device;
    return {
      async write(bytes) {
        await setImmediate();
        if (!isUp) throw new Error('the port has gone');
        device.receive(carried(bytes));
      },
      async setBaudRate(rate) {
        hostRate = rate;
      },
      sendBreak: async () => false,
      close: async () => {
        isUp = this.isOpen = false;
        if (firstHostRate === undefined) device.stop();
      },
    };
  }
}

/** A device for tests, which speaks the real protocol to the real driver. `profile` says which device it is. */
export async function fakeDevice(profile: string | ProfileInput, options: FakeDeviceOptions = {}): Promise<FakeDevice> {
  validate(optionsSchema, options, 'The options of fakeDevice');
  const loaded = loadProfile(profile);
  const emulation = await Emulation.open(loaded, options);
  const { driver } = emulation.config;
  const { isSdr } = emulation.emulator;
  const link = options.link ?? (isSdr ? 'usb' : 'serial');
  // The profile that comes with it describes what it plays, so that it opens with no options.
  const played = emulation.playback.settings;
  const settings = overlay(loaded.settings, Object.fromEntries(PLAYED_SETTINGS.map((name) => [name, played[name]])));
  return new Fake(
    isSdr && link === 'usb' ? `${driver}:` : link === 'tcp' && !isSdr ? 'tcp://fake:1' : ADDRESSES[link],
    { ...loaded, settings },
    emulation,
    options.soundBaudRate,
  );
}
