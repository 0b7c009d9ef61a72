import type { Address } from '../address.js';
import { usbQueryOf } from '../sdr.js';
import { type Transfer, type Transports, within } from '../transports/transport.js';
import { HACKRF_USB_IDS } from './config.js';
import { checkTuning, HackrfControl, TRANSMIT_ENDPOINT, type Tuning } from './control.js';

const TRANSFER_BYTES = 2 ** 17;
const TRANSFERS = 16;
const STALL_SECONDS = 30;

export interface Transmission extends Tuning {
  /** 0, the lowest, to 47. */
  readonly gainDb: number;
  readonly amplifier: boolean;
}

export interface Transmitter {
  /** Sends `ci8` samples once. Returns the number of underruns, or undefined where the firmware cannot tell. */
  send(samples: Uint8Array, signal: AbortSignal): Promise<number | undefined>;
  close(): Promise<void>;
}

/** Sets a HackRF up to transmit. It stays idle except within `send`. */
export async function openHackrfTransmitter(
  address: Address,
  transports: Transports,
  transmission: Transmission,
): Promise<Transmitter> {
  checkTuning(transmission);
  const usb = await transports.openUsb(usbQueryOf({ address }, HACKRF_USB_IDS));
  const control = new HackrfControl(usb);
  const quietly = (work: Promise<void>): Promise<void> => work.catch(() => {});
  const close = async (): Promise<void> => {
    await quietly(control.setMode('off'));
    await quietly(control.setAmplifier(false));
    await quietly(control.setTrigger(false));
    if (control.hasCounters) await quietly(control.setLimit('underrunLimit', 0));
    await usb.close();
  };

  async function send(samples: Uint8Array, signal: AbortSignal): Promise<number | undefined> {
    const inFlight: Transfer[] = [];
    const aborted = new Promise<void>((resolve) => signal.addEventListener('abort', () => resolve()));
    const oldest = async (): Promise<void> => {
      await within(STALL_SECONDS, `${address.text} takes no samples.`, Promise.race([inFlight[0].result, aborted]));
      signal.throwIfAborted();
      inFlight.shift();
    };
    const submit = (bytes: Uint8Array): void => {
      inFlight.push(usb.bulkOut(TRANSMIT_ENDPOINT, Buffer.concat([bytes], TRANSFER_BYTES))); // Padded with zeros.
      inFlight[inFlight.length - 1].result.catch(() => {}); // It is awaited in its turn.
    };
    signal.throwIfAborted();
    try {
      await control.setAmplifier(transmission.amplifier);
      await control.setMode('transmit');
      for (let at = 0; at < samples.length; at += TRANSFER_BYTES) {
        if (inFlight.length === TRANSFERS) await oldest();
        submit(samples.subarray(at, at + TRANSFER_BYTES));
      }
      // Zeros push the tail out of the unit's buffer. The count is read while they last, since running dry after them is no fault.
      for (let k = 0; k < TRANSFERS / 2; k++) submit(new Uint8Array());
      while (inFlight.length > TRANSFERS / 2 - 1) await oldest();
      return control.hasCounters ? await control.shortfalls() : undefined;
    } finally {
      for (const transfer of inFlight) transfer.cancel();
      await control.setMode('off');
    }
  }

  try {
    await control.tune(transmission);
    await control.setGain('transmitGain', transmission.gainDb);
    // If this process is killed, the unit stops by itself after a second with nothing to send.
    if (control.hasCounters) await control.setLimit('underrunLimit', Math.round(2 * transmission.sampleRateHz));
    return { send, close };
  } catch (error) {
    await close();
    throw error;
  }
}
