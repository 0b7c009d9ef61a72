import { samplesPerSecond } from '../pipeline/sample-clock.js';
import { Streaming } from './emulator.js';
import { type EmulatorKind, SDR } from './kind.js';
import type { Playback } from './playback.js';
import { InEndpoint, type UsbDevice, type VendorRequest } from './usb-device.js';

const BUFFER_BYTES = 32_768;
const STALE_VALUE = 0x55;
const BLOCK_SAMPLES = 65_536;
const ACCEPTED = new Uint8Array();
const HIGHEST_GAIN: Record<number, number> = { 19: 40, 20: 62, 21: 47 };
/** Settings that change nothing here: rate, filter, frequency, clock, TX limit. */
const PLAIN_SETTINGS = [6, 7, 16, 32, 42];
const SWITCHES: Record<number, 'amplifier' | 'antennaPower' | 'trigger' | undefined> = {
  17: 'amplifier',
  23: 'antennaPower',
  29: 'trigger',
};

const words = (...values: number[]): Uint8Array => new Uint8Array(Uint32Array.from(values).buffer);

export interface HackrfOptions {
  readonly serial?: string;
  /** Jawbreaker and rad1o have none, and stall the request. */
  readonly lacksBiasTee?: boolean;
  /** As after a program that was killed: its buffer is full of old samples. */
  readonly wasLeftReceiving?: boolean;
  /** Overrun, as the real unit would, whenever the host leaves it no read to fill. */
  readonly isPunctual?: boolean;
  /** Takes what it transmits. It is called with nothing as the transmitter starts, and as it stops. */
  transmit?(bytes?: Uint8Array): Promise<void>;
}

/** A HackRF One with firmware 2022.09.1. */
export class EmulatedHackrf implements UsbDevice {
  readonly id = '1d50:6089';
  readonly release = 0x0106;
  readonly manufacturer = 'Great Scott Gadgets';
  readonly product = 'HackRF One';
  readonly inAddress = 0x81;
  readonly outAddress = 0x02;
  readonly input = new InEndpoint();
  readonly switches = { amplifier: false, antennaPower: false, trigger: false };
  private readonly streaming = new Streaming();
  private mode = 0;
  private shortfalls = 0;
  private overrunLimit = 0;
  private isAtLimit = false;

  readonly serial;

  constructor(
    private readonly playback: Playback | undefined,
    private readonly unplug: () => void,
    private readonly options: HackrfOptions = {},
  ) {
    this.serial = (options.serial ?? 'a001').padStart(32, '0');
    if (options.wasLeftReceiving) void this.input.send(new Uint8Array(BUFFER_BYTES).fill(STALE_VALUE), true);
  }

  get isStreaming(): boolean {
    return this.mode !== 0;
  }

  control({ isIn, request, value, index }: VendorRequest): Uint8Array | undefined {
    if (isIn) return this.answer(request, index);
    const name = SWITCHES[request];
    if (name === 'antennaPower' && this.options.lacksBiasTee) return undefined;
    if (name) this.switches[name] = value === 1;
    else if (request === 1) this.setMode(value);
    else if (request === 43) this.overrunLimit = value + 0x10000 * index;
    else if (!PLAIN_SETTINGS.includes(request)) return undefined;
    return ACCEPTED;
  }

  stop(): void {
    this.setMode(0);
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (this.mode === 2) await this.options.transmit?.(bytes);
  }

  private setMode(mode: number): void {
    if (this.mode === 2 || mode === 2) void this.options.transmit?.();
    this.mode = mode;
    this.streaming.stop();
    this.input.flush();
    if (mode === 0) {
      this.switches.amplifier = this.switches.antennaPower = false;
      return;
    }
    this.shortfalls = 0;
    this.isAtLimit = false;
    if (mode === 1 && this.playback) void this.receive(this.playback, this.streaming.start());
  }

  private answer(request: number, index: number): Uint8Array | undefined {
    if (request in HIGHEST_GAIN) return Uint8Array.of(Number(index <= HIGHEST_GAIN[request]));
    const activeMode = this.isAtLimit ? 0 : 2 * this.mode;
    const replies: Record<number, Uint8Array> = {
      14: Uint8Array.of(2),
      15: Buffer.from('2022.09.1'),
      18: words(0xa000cb3c, 0x00514f4e, 0, 0, 0, Number.parseInt(this.serial.slice(-8), 16)),
      27: new Uint8Array(8).fill(0xff), // No antenna switches.
      41: words(
        this.mode,
        activeMode,
        0,
        0,
        this.shortfalls,
        32 * this.shortfalls,
        this.overrunLimit,
        0,
        0,
        Number(this.isAtLimit),
      ),
      44: Uint8Array.of(0),
      45: Uint8Array.of(0),
      46: Uint8Array.of(0, 0, 0, 2),
    };
    return replies[request];
  }

  private async receive(playback: Playback, signal: AbortSignal): Promise<void> {
    const bytesPerSecond = 2 * samplesPerSecond(playback.settings);
    await playback.stream(
      { samples: BLOCK_SAMPLES, format: 'ci8', swapIq: false, allowsShort: true },
      signal,
      async ({ bytes, faults }) => {
        const isLate =
          this.options.isPunctual && playback.lagSeconds * bytesPerSecond > this.input.deepestBytes + BUFFER_BYTES;
        if (faults.includes('unplug')) this.unplug();
        else if (faults.includes('stall')) this.input.halt(true);
        else if (faults.includes('overrun') || isLate) {
          this.shortfalls++;
          this.isAtLimit = this.overrunLimit > 0;
          if (this.isAtLimit) this.streaming.stop();
        } else await (faults.includes('short') ? this.input.sendInShortReads(bytes) : this.input.send(bytes));
      },
    );
    if (playback.isOver && !signal.aborted) await this.input.send(new Uint8Array(), true);
  }
}

export const hackrfEmulator: EmulatorKind = ({ driver }) =>
  driver === 'hackrf' && { ...SDR, onUsb: (playback, unplug) => new EmulatedHackrf(playback, unplug) };
