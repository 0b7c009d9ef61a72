// What drivers need of a serial port, a socket and a USB device. Fake devices provide the same.
import { FaultError } from '../../core/errors.js';

/** A link's bytes and its loss come here. The bytes are the listener's to keep. */
export interface LinkListener {
  data(bytes: Uint8Array): void;
  lost(reason: string): void;
}

export interface Link {
  /** Resolves when the bytes have been handed on, and rejects if they cannot be. */
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export interface SerialLine {
  readonly baudRate: number;
  readonly parity?: 'none' | 'even' | 'odd';
  readonly stopBits?: 1 | 2;
  readonly rtscts?: boolean;
  /** For a device that is asked for each frame. An FTDI adapter otherwise holds the end of each for 16 ms. */
  readonly lowLatency?: boolean;
}

export interface SerialLink extends Link {
  setBaudRate(baudRate: number): Promise<void>;
  /** Returns false where the port cannot send one. */
  sendBreak(): Promise<boolean>;
}

export interface UsbQuery {
  /** The address, for messages. */
  readonly name: string;
  /** As "vvvv:pppp". */
  readonly ids: readonly string[];
  /** The end of the serial number. */
  readonly serial?: string;
  readonly interfaceNumber: number;
}

export class UsbStall extends FaultError {}

export interface Transfer {
  /** Settles after a cancel too: with the bytes that had come, if there were any. */
  readonly result: Promise<Uint8Array>;
  cancel(): void;
}

/** An open device with its interface claimed. Control requests are vendor requests. */
export interface UsbHandle {
  /** bcdDevice. */
  readonly release: number;
  readonly manufacturer: string;
  readonly product: string;
  controlIn(request: number, value: number, index: number, length: number): Promise<Uint8Array>;
  controlOut(request: number, value: number, index: number, data?: Uint8Array): Promise<void>;
  /** A read that fills `memory` gives it as its result. */
  bulkIn(endpoint: number, memory: Uint8Array): Transfer;
  bulkOut(endpoint: number, bytes: Uint8Array): Transfer;
  clearHalt(endpoint: number): Promise<void>;
  close(): Promise<void>;
}

export interface Transports {
  openSerial(path: string, line: SerialLine, listener: LinkListener): Promise<SerialLink>;
  openTcp(host: string, port: number, listener: LinkListener & { ended?(): void }): Promise<Link>;
  /** Listens there. Each call of `data` is one datagram, and `stranger` hears of those from a second host. */
  openUdp?(
    host: string,
    port: number,
    listener: LinkListener & { stranger(host: string): void },
  ): Promise<Pick<Link, 'close'>>;
  openUsb(query: UsbQuery): Promise<UsbHandle>;
}

/** Rejects with `message` if the work takes too long. The work itself is not stopped. */
export async function within<Result>(seconds: number, message: string, work: Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new FaultError(message)), 1000 * seconds);
  });
  return Promise.race([work, expiry]).finally(() => clearTimeout(timer));
}
