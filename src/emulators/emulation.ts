import { InputError } from '../core/errors.js';
import { nyquistVelocity } from '../core/physics.js';
import type { DeviceConfig } from '../devices/catalogue.js';
import type { ResolvedSettings, Settings } from '../profile/settings.js';
import { openSceneOrInput } from '../simulate/open-played.js';
import type { SceneInput } from '../simulate/scene.js';
import type { Profile } from '../sources/profile.js';
import { EMULATORS } from './catalogue.js';
import type { Line, LineDevice } from './emulator.js';
import type { Emulator } from './kind.js';
import { Playback, type PlaybackOptions } from './playback.js';
import type { UsbDevice } from './usb-device.js';

export interface EmulationOptions extends PlaybackOptions {
  /** A scene or a recording. By default, a target that recedes at a third of the Nyquist velocity. */
  readonly play?: string | SceneInput;
  /** For a recording that does not describe itself, or to change the default scene. */
  readonly settings?: Settings;
}

function defaultScene(emulator: Emulator, settings: Settings): SceneInput {
  const {
    frequencyHz = 5.3e9,
    prtSeconds = 1e-3,
    gates = 64,
    hits,
    sampleRateHz,
  } = { ...emulator.nativeSettings, ...settings };
  return {
    version: 1,
    dwells: 1_000_000,
    radar: { frequencyHz, prtSeconds, gates, hits, format: 'cf32_le' },
    noiseDb: -42,
    targets: [{ gate: gates >> 1, powerDb: -20, velocityMps: nyquistVelocity(frequencyHz, prtSeconds) / 3 }],
    stream: emulator.isSdr ? { sampleRateHz } : undefined,
  };
}

function generalNeed({ isSdr, playsAnything }: Emulator, played: ResolvedSettings): string | undefined {
  const { sync, gates, sampleRateHz, prtSeconds } = played;
  if (playsAnything && sampleRateHz) return undefined;
  if (isSdr) {
    const isStream = sampleRateHz && (sync === 'burst' || !gates);
    return isStream ? undefined : 'an unbroken stream with a sample rate, such as the scene "sdr"';
  }
  const isPulses = sync === 'none' && gates && (prtSeconds || sampleRateHz);
  return isPulses ? undefined : 'pulse after pulse, with --gates and --prt known';
}

/** One emulated device, which can be powered up any number of times. */
export class Emulation {
  private constructor(
    readonly config: DeviceConfig,
    readonly emulator: Emulator,
    readonly playback: Playback,
  ) {}

  static async open({ device, settings }: Profile, options: EmulationOptions): Promise<Emulation> {
    if (!device) throw new InputError('The profile has no "device" to emulate.');
    const emulator = EMULATORS.map((kind) => kind(device, settings)).find(Boolean);
    if (!emulator)
      throw new InputError(
        `There is no ${device.driver} emulator. A program that sends a file down a socket may serve as one.`,
      );
    const play = options.play ?? defaultScene(emulator, { ...settings, ...options.settings });
    const playback = await Playback.open(
      () => openSceneOrInput(play, { settings: options.play ? options.settings : undefined }),
      options,
    );
    const need = generalNeed(emulator, playback.settings) ?? emulator.needs?.(playback.settings);
    if (!need) return new Emulation(device, emulator, playback);
    await playback.close();
    throw new InputError(`An emulated ${device.driver} can play only ${need}.`);
  }

  /** On a serial line or a socket. */
  onLine(line: Line): LineDevice {
    const device = this.emulator.onLine?.(this.playback, line);
    if (!device) throw new InputError(`A ${this.config.driver} can be emulated only on USB, with fakeDevice().`);
    return device;
  }

  onUsb(unplug: () => void): UsbDevice {
    const device = this.emulator.onUsb?.(this.playback, unplug);
    if (!device) throw new InputError(`An emulated ${this.config.driver} has only a serial port.`);
    return device;
  }

  get firstLine() {
    return this.emulator.firstLine ?? { baudRate: 115_200 };
  }
}
