// The HackRF's vendor requests. Requests 10 and 11 rewrite its firmware, and are never sent.
import { Parser } from 'binary-parser';
import { FaultError, InputError } from '../../core/errors.js';
import { formatQuantity } from '../../core/quantity.js';
import { type UsbHandle, UsbStall } from '../transports/transport.js';
import { HACKRF_FILTERS_HZ } from './config.js';

const REQUEST = {
  mode: 1,
  sampleRate: 6,
  filter: 7,
  frequency: 16,
  amplifier: 17,
  lnaGain: 19,
  vgaGain: 20,
  transmitGain: 21,
  antennaPower: 23,
  trigger: 29,
  streamState: 41,
  underrunLimit: 42,
  overrunLimit: 43,
} as const;

const MODES = { off: 0, receive: 1, transmit: 2 } as const;
const FIRST_WITH_TRIGGER = 0x0102;
const FIRST_WITH_COUNTERS = 0x0106;

export const RECEIVE_ENDPOINT = 0x81;
export const TRANSMIT_ENDPOINT = 0x02;

const stateParser = new Parser().seek(16).uint32le('shortfalls');

export interface Tuning {
  readonly frequencyHz: number;
  readonly sampleRateHz: number;
  readonly filterHz?: number;
  readonly trigger?: boolean;
}

export function checkTuning({ frequencyHz, sampleRateHz }: Tuning): void {
  if (sampleRateHz < 2e6 || sampleRateHz > 20e6) {
    throw new InputError(
      `A HackRF samples at 2 to 20 MS/s, not ${formatQuantity(sampleRateHz, 'S/s')}. Change --sample-rate.`,
    );
  }
  if (frequencyHz < 1e6 || frequencyHz > 6e9) {
    throw new InputError(
      `A HackRF tunes from 1 MHz to 6 GHz, not ${formatQuantity(frequencyHz, 'Hz')}. Behind a converter, give --tune.`,
    );
  }
}

const words = (...values: number[]): Uint8Array => new Uint8Array(Uint32Array.from(values).buffer);

export class HackrfControl {
  constructor(private readonly usb: UsbHandle) {}

  get hasCounters(): boolean {
    return this.usb.release >= FIRST_WITH_COUNTERS;
  }

  async tune({ frequencyHz, sampleRateHz, filterHz, trigger = false }: Tuning): Promise<void> {
    await this.setMode('off'); // A unit that was left receiving still holds old samples, which this flushes.
    // The rate is a ratio of whole numbers, so that one like 10/3 MS/s is exact.
    const divider =
      [1, 2, 3, 4, 5, 6, 7, 8, 9, 10].find((n) => Math.abs(n * sampleRateHz - Math.round(n * sampleRateHz)) < 1e-3) ??
      1;
    await this.usb.controlOut(REQUEST.sampleRate, 0, 0, words(Math.round(divider * sampleRateHz), divider));
    await this.sendSplit(
      REQUEST.filter,
      filterHz ?? HACKRF_FILTERS_HZ.findLast((width) => width <= 0.75 * sampleRateHz) ?? HACKRF_FILTERS_HZ[0],
    );
    await this.setTrigger(trigger);
    const hertz = Math.round(frequencyHz);
    await this.usb.controlOut(REQUEST.frequency, 0, 0, words(Math.floor(hertz / 1e6), hertz % 1e6));
  }

  /** Gains are IN requests, with the value in the index. */
  async setGain(stage: 'lnaGain' | 'vgaGain' | 'transmitGain', db: number): Promise<void> {
    const [isAccepted] = await this.usb.controlIn(REQUEST[stage], 0, db, 1);
    if (!isAccepted) throw new FaultError(`The HackRF refused ${db} dB for its ${stage}.`);
  }

  /** It lasts until the power goes, and no other program clears it. */
  async setTrigger(isArmed: boolean): Promise<void> {
    if (this.usb.release >= FIRST_WITH_TRIGGER) await this.usb.controlOut(REQUEST.trigger, Number(isArmed), 0);
    else if (isArmed) throw new InputError("This HackRF's firmware has no trigger input. Update it.");
  }

  /** Most firmware turns it off whenever the unit goes idle, so this comes before every start. */
  setAmplifier(isOn: boolean): Promise<void> {
    return this.usb.controlOut(REQUEST.amplifier, Number(isOn), 0);
  }

  /** It drops whenever the unit goes idle, so it is never turned off. Jawbreaker and rad1o refuse the request. */
  powerAntenna(): Promise<void> {
    return this.usb.controlOut(REQUEST.antennaPower, 1, 0).catch((error) => {
      throw error instanceof UsbStall ? new InputError('This HackRF has no bias tee. Leave out --bias-tee.') : error;
    });
  }

  setMode(mode: keyof typeof MODES): Promise<void> {
    return this.usb.controlOut(REQUEST.mode, MODES[mode], 0);
  }

  /** After an overrun, or an underrun, of this many bytes the unit goes idle. 0 is no limit. */
  setLimit(name: 'overrunLimit' | 'underrunLimit', bytes: number): Promise<void> {
    return this.sendSplit(REQUEST[name], bytes);
  }

  /** Overruns, or underruns, since the stream started. */
  async shortfalls(): Promise<number> {
    const state = await this.usb.controlIn(REQUEST.streamState, 0, 0, 40);
    if (state.length < 40) throw new FaultError('The HackRF sent a short reply about its stream.');
    return stateParser.parse(state).shortfalls;
  }

  private sendSplit(request: number, value: number): Promise<void> {
    return this.usb.controlOut(request, value & 0xffff, value >>> 16);
  }
}
