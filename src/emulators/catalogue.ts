import { InputError } from '../core/errors.js';
import { nyquistVelocity } from '../core/physics.js';
import type { DeviceConfig } from '../profile/device.js';
import type { Profile } from '../profile/profile.js';
import type { Settings } from '../profile/settings.js';
import { openSceneOrInput } from '../simulate/open-played.js';
import type { SceneInput } from '../simulate/scene.js';
import { emulateA121 } from './a121.js';
import { emulateDigitizer } from './digitizer.js';
import type { Line, LineDevice } from './emulator.js';
import { EmulatedHackrf } from './hackrf.js';
import { emulateKld7 } from './kld7.js';
import { Playback, type PlaybackOptions } from './playback.js';
import { emulateRtlTcp } from './rtl-tcp.js';
import { EmulatedRtlSdr } from './rtlsdr.js';
import { InEndpoint, type UsbDevice } from './usb-device.js';

export interface EmulationOptions extends PlaybackOptions {
  /** A scene or a recording. By default, a target that recedes at a third of the Nyquist velocity. */
  readonly play?: string | SceneInput;
  /** For a recording that does not describe itself, or to change the default scene. */
  readonly settings?: Settings;
}

/** What each device is without its profile's settings. */
const NATIVE_SETTINGS: Record<DeviceConfig['driver'], Settings> = {
  digitizer: {},
  iwrf: {},
  a121: { frequencyHz: 60.5e9 },
  kld7: { frequencyHz: 24.125e9, prtSeconds: 0.02876 / 256, gates: 1, hits: 256 },
  hackrf: { frequencyHz: 1.3e9, sampleRateHz: 2e6 },
  rtlsdr: { frequencyHz: 1.3e9, sampleRateHz: 2e6 },
};

const isSdr = ({ driver }: DeviceConfig): boolean => driver === 'hackrf' || driver === 'rtlsdr';

function defaultScene(device: DeviceConfig, settings: Settings): SceneInput {
  const {
    frequencyHz = 5.3e9,
    prtSeconds = 1e-3,
    gates = 64,
    hits,
    sampleRateHz,
  } = { ...NATIVE_SETTINGS[device.driver], ...settings };
  return {
    version: 1,
    dwells: 1_000_000,
    radar: { frequencyHz, prtSeconds, gates, hits, format: 'cf32_le' },
    noiseDb: -42,
    targets: [{ gate: gates >> 1, powerDb: -20, velocityMps: nyquistVelocity(frequencyHz, prtSeconds) / 3 }],
    stream: isSdr(device) ? { sampleRateHz } : undefined,
  };
}

/** One emulated device, which can be powered up any number of times. */
export class Emulation {
  private constructor(
    readonly config: Exclude<DeviceConfig, { driver: 'iwrf' }>,
    private readonly settings: Settings,
    readonly playback: Playback,
  ) {}

  static async open({ device, settings }: Profile, options: EmulationOptions): Promise<Emulation> {
    if (device?.driver === 'iwrf')
      throw new InputError('There is no IWRF emulator. Any program that sends a file down a socket serves as one.');
    if (!device) throw new InputError('The profile has no "device" to emulate.');
    const play = options.play ?? defaultScene(device, { ...settings, ...options.settings });
    const playback = await Playback.open(
      () => openSceneOrInput(play, { settings: options.play ? options.settings : undefined }),
      options,
    );
    const { sync, gates, channels, sampleRateHz, prtSeconds } = playback.settings;
    let need: string | undefined;
    if (isSdr(device))
      need =
        sampleRateHz && (sync === 'burst' || !gates)
          ? undefined
          : 'an unbroken stream with a sample rate, such as the scene "sdr"';
    else if (sync !== 'none' || !gates || !(prtSeconds || sampleRateHz))
      need = 'pulse after pulse, with --gates and --prt known';
    else if (device.driver === 'kld7' && gates !== 1) need = 'one gate';
    if (channels > 1 && device.driver !== 'digitizer') need = 'one channel';
    if (!need) return new Emulation(device, settings, playback);
    await playback.close();
    throw new InputError(`An emulated ${device.driver} can play only ${need}.`);
  }

  /** On a serial line, or for an RTL-SDR, on a socket. */
  onLine(line: Line): LineDevice {
    const { config, playback, settings } = this;
    if (config.driver === 'a121') return emulateA121(playback, line);
    if (config.driver === 'kld7') return emulateKld7(playback, line);
    if (config.driver === 'rtlsdr') return emulateRtlTcp(playback, line);
    if (config.driver === 'hackrf') throw new InputError('A HackRF can be emulated only on USB, with fakeDevice().');
    return emulateDigitizer(
      config,
      { format: settings.format ?? playback.settings.format, swapIq: settings.swapIq ?? false },
      playback,
      line,
    );
  }

  onUsb(unplug: () => void): UsbDevice {
    const { config, playback } = this;
    if (config.driver === 'hackrf') return new EmulatedHackrf(playback, unplug);
    if (config.driver === 'rtlsdr') return new EmulatedRtlSdr(playback, unplug);
    if (config.driver !== 'digitizer') throw new InputError(`An emulated ${config.driver} has only a serial port.`);
    const input = new InEndpoint();
    const device = this.onLine({
      send: (bytes, shortReads) => (shortReads ? input.sendInShortReads(bytes, true) : input.send(bytes, true)),
      setBaudRate: async () => {},
      stall: () => input.halt(true),
      unplug,
    });
    return {
      id: config.usbIds[0] ?? '1209:0001',
      release: 0x0100,
      manufacturer: 'pulsepair',
      product: 'Emulated digitizer',
      serial: '0001',
      inAddress: config.inEndpoint,
      outAddress: config.outEndpoint,
      input,
      get isStreaming() {
        return device.isStreaming;
      },
      control: () => undefined,
      write: async (bytes) => device.receive(bytes),
      stop() {
        device.stop();
        input.flush();
      },
    };
  }

  /** The line as it is when the device is switched on. */
  get firstLine() {
    const { config } = this;
    if (config.driver === 'digitizer')
      return { baudRate: config.baudRate, parity: config.parity, stopBits: config.stopBits, rtscts: config.rtscts };
    return {
      baudRate: 115_200,
      parity: config.driver === 'kld7' ? ('even' as const) : ('none' as const),
      rtscts: config.driver === 'a121',
    };
  }
}
