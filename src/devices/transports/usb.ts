import { promisify } from 'node:util';
import type { Device, Interface, usb } from 'usb';
import { causeOf, FaultError, InputError } from '../../core/errors.js';
import { bytesOf } from '../../core/iq.js';
import { packageFile } from '../../core/package-files.js';
import { usbId } from '../address.js';
import { type Transfer, type UsbHandle, type UsbQuery, UsbStall } from './transport.js';

const VENDOR_OUT = 0x40;
const VENDOR_IN = 0xc0;
const CONTROL_TIMEOUT_MS = 2000;

const idOf = ({ deviceDescriptor }: Device): string => usbId(deviceDescriptor.idVendor, deviceDescriptor.idProduct);

/** No hot-plug listener is ever added: it would keep the process alive. */
async function attachedDevices(): Promise<Device[]> {
  const { usb: library } = await import('usb');
  return library.INIT_ERROR ? [] : library.getDeviceList();
}

export function usbOpenError(name: string, error: unknown, platform = process.platform): InputError {
  const cause = causeOf(error);
  const rules = packageFile('tools/udev/60-pulsepair.rules');
  const remedies: [RegExp, string][] = [
    [
      /ACCESS/,
      platform === 'linux'
        ? `permission denied. Copy ${rules} to /etc/udev/rules.d/ and plug it in again`
        : 'access is denied, which here mostly means that it is busy. Close the program that is using it',
    ],
    [/BUSY/, 'it is busy. Close the program that is using it'],
    [
      /NOT_SUPPORTED/,
      `it has no driver that libusb can use${platform === 'win32' ? '. Install WinUSB for it, as Zadig does' : ''}`,
    ],
  ];
  return new InputError(`Cannot open ${name} (${remedies.find(([pattern]) => pattern.test(cause))?.[1] ?? cause}).`, {
    cause: error,
  });
}

function transferError(name: string, error: Error): FaultError {
  if (/STALL|PIPE/.test(error.message)) return new UsbStall(`${name} refused a USB request.`);
  return new FaultError(
    /NO_DEVICE/.test(error.message) ? 'the device has gone' : `a USB transfer with ${name} failed (${error.message})`,
  );
}

function stringOf(device: Device, index: number): Promise<string> {
  return new Promise((resolve) =>
    index ? device.getStringDescriptor(index, (_, text) => resolve(text ?? '')) : resolve(''),
  );
}

/** Every callback only settles a promise, because an exception inside one is swallowed and hangs the process. */
class OpenDevice implements UsbHandle {
  readonly release: number;
  private readonly pending = new Set<Transfer>();

  constructor(
    private readonly name: string,
    private readonly device: Device,
    private readonly claimed: Interface,
    readonly manufacturer: string,
    readonly product: string,
    private readonly giveBack: () => void,
  ) {
    this.release = device.deviceDescriptor.bcdDevice;
  }

  controlIn(request: number, value: number, index: number, length: number): Promise<Uint8Array> {
    return this.control(VENDOR_IN, request, value, index, length);
  }

  async controlOut(request: number, value: number, index: number, data: Uint8Array = new Uint8Array()): Promise<void> {
    await this.control(VENDOR_OUT, request, value, index, Buffer.from(data));
  }

  bulkIn(endpoint: number, memory: Uint8Array): Transfer {
    return this.bulk(endpoint, bytesOf(memory));
  }

  bulkOut(endpoint: number, bytes: Uint8Array): Transfer {
    return this.bulk(endpoint, Buffer.from(bytes));
  }

  clearHalt(endpoint: number): Promise<void> {
    return new Promise((resolve, reject) =>
      this.endpoint(endpoint).clearHalt((error) => (error ? reject(transferError(this.name, error)) : resolve())),
    );
  }

  /** A device cannot be closed with transfers pending, and releasing it throws once it is unplugged. */
  async close(): Promise<void> {
    const transfers = [...this.pending];
    for (const transfer of transfers) transfer.cancel();
    await Promise.allSettled(transfers.map(({ result }) => result));
    await new Promise((resolve) => this.claimed.release(resolve)).catch(() => {});
    this.giveBack();
    try {
      this.device.close();
    } catch {
      // Nothing more can be done for a device that has gone.
    }
  }

  private endpoint(address: number) {
    const endpoint = this.claimed.endpoint(address);
    if (!endpoint)
      throw new InputError(`${this.name} has no endpoint ${address} (0x${address.toString(16)}). Correct the profile.`);
    return endpoint;
  }

  private track(transfer: Transfer): Transfer {
    const forget = (): boolean => this.pending.delete(transfer);
    this.pending.add(transfer);
    transfer.result.then(forget, forget);
    return transfer;
  }

  private control(
    type: number,
    request: number,
    value: number,
    index: number,
    dataOrLength: Buffer | number,
  ): Promise<Uint8Array> {
    const result = new Promise<Uint8Array>((resolve, reject) => {
      this.device.controlTransfer(type, request, value, index, dataOrLength, (error, reply) =>
        error
          ? reject(transferError(this.name, error))
          : resolve(reply instanceof Uint8Array ? reply : new Uint8Array()),
      );
    });
    return this.track({ result, cancel() {} }).result;
  }

  private bulk(address: number, buffer: Buffer): Transfer {
    const endpoint = this.endpoint(address);
    let submitted: usb.Transfer | undefined;
    const result = new Promise<Uint8Array>((resolve, reject) => {
      const done = (error: Error | undefined, _: Buffer, length: number): void => {
        if (error && !(length > 0 && /CANCELLED/.test(error.message))) reject(transferError(this.name, error));
        // A short read is copied, so that it does not hold on to the whole buffer.
        else resolve(length === buffer.length ? buffer : Buffer.from(buffer.subarray(0, length)));
      };
      try {
        submitted = endpoint.makeTransfer(0, done).submit(buffer);
      } catch (error) {
        done(error as Error, buffer, 0);
      }
    });
    const cancel = (): void => {
      try {
        submitted?.cancel();
      } catch {
        // The device has gone, and the transfer is about to fail by itself.
      }
    };
    return this.track({ result, cancel });
  }
}

export async function claim(device: Device, { name, interfaceNumber }: UsbQuery): Promise<UsbHandle> {
  // macOS leaves a device of the vendor's own class with no configuration.
  if (!device.configDescriptor) await promisify(device.setConfiguration.bind(device))(1);
  const claimed = device.interface(interfaceNumber);
  const hadDriver = process.platform === 'linux' && claimed.isKernelDriverActive();
  const giveBack = (): void => {
    try {
      if (hadDriver) claimed.attachKernelDriver();
    } catch {
      // It has been unplugged, and the kernel will take it when it returns.
    }
  };
  if (hadDriver) claimed.detachKernelDriver();
  try {
    claimed.claim();
  } catch (error) {
    giveBack();
    throw error;
  }
  const { iManufacturer, iProduct } = device.deviceDescriptor;
  return new OpenDevice(
    name,
    device,
    claimed,
    await stringOf(device, iManufacturer),
    await stringOf(device, iProduct),
    giveBack,
  );
}

/** Opens the first matching device that is free. */
export async function openUsb(query: UsbQuery): Promise<UsbHandle> {
  const ids = query.ids.map((id) => id.toLowerCase());
  let failure: unknown;
  // One that this process has open is the other half of a loop test.
  for (const device of (await attachedDevices()).filter(
    (attached) => ids.includes(idOf(attached)) && !attached.interfaces,
  )) {
    try {
      device.open();
      device.timeout = CONTROL_TIMEOUT_MS;
      const serial = query.serial && (await stringOf(device, device.deviceDescriptor.iSerialNumber));
      if (!query.serial || serial?.toLowerCase().endsWith(query.serial.toLowerCase()))
        return await claim(device, query);
    } catch (error) {
      failure = error;
    }
    if (device.interfaces) device.close();
  }
  if (failure) throw usbOpenError(query.name, failure);
  throw new InputError(
    `No device is attached at ${query.name} (USB ${ids.join(' or ')}). \`pulsepair devices\` lists what is.`,
  );
}

export interface UsbDeviceInfo {
  readonly id: string;
  readonly product?: string;
  readonly serial?: string;
  /** Why it could not be opened. */
  readonly problem?: string;
}

/** Only devices with these ids are opened, to read their names. */
export async function listUsbDevices(ids: readonly string[]): Promise<UsbDeviceInfo[]> {
  const found: UsbDeviceInfo[] = [];
  for (const device of (await attachedDevices()).filter((attached) => ids.includes(idOf(attached)))) {
    const id = idOf(device);
    try {
      device.open();
      const { iProduct, iSerialNumber } = device.deviceDescriptor;
      found.push({ id, product: await stringOf(device, iProduct), serial: await stringOf(device, iSerialNumber) });
      device.close();
    } catch (error) {
      found.push({ id, problem: usbOpenError('it', error).message });
    }
  }
  return found;
}
