// Works on `serialport`'s binding directly. Its stream does not close on an unplug, and can drop a write's callback.
import { readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { causeOf, FaultError, InputError } from '../../core/errors.js';
import { type LinkListener, type SerialLine, type SerialLink, within } from './transport.js';

/** A bundler would move a plain import of a native module to the top of the program, where it must then be present. */
const serialPorts = async () => (await import('serialport')).SerialPort;

const PROBE_INTERVAL_MS = 200;
const READ_BYTES = 2 ** 16;
const MOST_BAUD_ERROR = 0.03;
const BITS_A_BYTE = 12;
/** The other end changes its rate too, and would miss what is sent before it has. */
const BAUD_CHANGE_MS = 50;

const REMEDIES: [RegExp, string][] = [
  [/no such file|not found/i, 'there is no such port. `pulsepair devices` lists those that there are'],
  [
    /permission denied/i,
    'permission denied. Join the group that owns it (`sudo usermod -aG dialout $USER`) and log in again',
  ],
  [
    /busy|cannot lock|access denied/i,
    'it is busy. Close the program that has it open; on Linux that may be ModemManager',
  ],
  [/baud/i, 'it refuses this baud rate. Check that it is a serial port, or choose another with --baud'],
  [/inappropriate ioctl/i, 'it is not a serial port'],
];

export function serialOpenError(path: string, error: unknown): InputError {
  const cause = causeOf(error);
  return new InputError(
    `Cannot open serial:${path}: ${REMEDIES.find(([pattern]) => pattern.test(cause))?.[1] ?? cause}.`,
    { cause: error },
  );
}

export async function openSerial(path: string, line: SerialLine, listener: LinkListener): Promise<SerialLink> {
  const { parity = 'none', stopBits = 1, rtscts = false } = line;
  let { baudRate } = line;
  const port = await (await serialPorts()).binding
    .open({ path, baudRate, parity, stopBits, rtscts })
    .catch((error: unknown) => {
      throw serialOpenError(path, error);
    });

  // Only Linux has it, and not for every port.
  if (line.lowLatency && process.platform === 'linux')
    await port.set({ dtr: true, rts: true, ...{ lowLatency: true } }).catch(() => {});

  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    clearInterval(probe);
    closing ??= port.close().catch(() => {});
    return closing;
  };
  const lose = (): void => {
    if (closing) return;
    void close();
    listener.lost('the port has gone');
  };
  // After an unplug the binding reads nothing for ever, at full speed, but this call fails. macOS does not have it.
  const probe =
    process.platform === 'darwin' ? undefined : setInterval(() => port.getBaudRate().catch(lose), PROBE_INTERVAL_MS);

  async function readUntilClosed(): Promise<void> {
    const buffer = Buffer.alloc(READ_BYTES);
    while (!closing) {
      const { bytesRead } = await port.read(buffer, 0, buffer.length);
      if (!closing) listener.data(Buffer.from(buffer.subarray(0, bytesRead)));
    }
  }
  readUntilClosed().catch(lose);

  let writing: Promise<void> = Promise.resolve();
  const named = (error: unknown): never => {
    throw error instanceof FaultError
      ? error
      : new FaultError(`serial:${path} failed: ${causeOf(error)}.`, { cause: error });
  };
  return {
    write(bytes) {
      // The binding allows one write at a time.
      const written = writing.then(() => port.write(Buffer.from(bytes)));
      writing = written.catch(() => {});
      const seconds = 2 + (BITS_A_BYTE * bytes.length) / baudRate;
      return within(seconds, `serial:${path} accepts no data. Check the RTS and CTS wires.`, written).catch(named);
    },
    async setBaudRate(rate) {
      await within(
        2,
        `serial:${path} accepts no data.`,
        writing.then(() => port.drain()),
      ).catch(named);
      await port.update({ baudRate: rate }).catch((error: unknown) => {
        throw serialOpenError(path, error);
      });
      // Linux drivers take the nearest rate that they have, and report no error.
      const taken = await port.getBaudRate().then(
        (status) => status.baudRate || rate,
        () => rate,
      );
      if (Math.abs(taken / rate - 1) > MOST_BAUD_ERROR)
        throw serialOpenError(path, 'a baud rate that it does not have');
      baudRate = rate;
      await setTimeout(BAUD_CHANGE_MS);
    },
    async sendBreak() {
      try {
        await port.set({ brk: true, dtr: true, rts: true });
        await setTimeout(250);
        await port.set({ brk: false, dtr: true, rts: true });
        return true;
      } catch {
        return false; // A pseudo-terminal has no modem lines.
      }
    },
    close,
  };
}

export interface SerialPortInfo {
  readonly path: string;
  readonly usbId?: string;
  readonly manufacturer?: string;
  /** Which of an adapter's ports it is, where it has several. */
  readonly usbInterface?: number;
}

/** From the name that Linux or Windows gives the port. */
export function usbInterfaceOf(pnpId = ''): number | undefined {
  const [, digits] = /(?:-if|&MI_)(\d\d)/i.exec(pnpId) ?? [];
  return digits ? Number(digits) : undefined;
}

/** USB serial ports, and others that the system knows something about. */
export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  try {
    const ports = await (await serialPorts()).list();
    return ports
      .filter(({ vendorId, pnpId }) => vendorId || pnpId)
      .map(({ path, vendorId, productId, manufacturer, pnpId }) => ({
        usbInterface: usbInterfaceOf(pnpId),
        path,
        manufacturer,
        usbId: vendorId && `${vendorId}:${productId}`.toLowerCase(),
      }));
  } catch {
    // On Linux the listing needs udevadm, which containers lack.
    const names = process.platform === 'linux' ? readdirSync('/dev') : [];
    return names.filter((name) => /^tty(USB|ACM)\d+$/.test(name)).map((name) => ({ path: `/dev/${name}` }));
  }
}
