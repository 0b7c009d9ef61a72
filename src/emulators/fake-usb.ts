import { setImmediate } from 'node:timers/promises';
import { FaultError } from '../core/errors.js';
import { type Transfer, type UsbHandle, UsbStall } from '../devices/transports/transport.js';
import type { UsbDevice, VendorRequest } from './usb-device.js';

/** An emulated USB device as a driver sees it, with no operating system between them. */
export class FakeUsbHandle implements UsbHandle {
  readonly release;
  readonly manufacturer;
  readonly product;
  private isGone = false;
  private readonly cancels = new Set<() => void>();

  constructor(
    readonly device: UsbDevice,
    private readonly onClose: () => void = () => {},
  ) {
    this.release = device.release;
    this.manufacturer = device.manufacturer;
    this.product = device.product;
  }

  async controlIn(request: number, value: number, index: number, length: number): Promise<Uint8Array> {
    return (await this.control({ isIn: true, request, value, index, data: new Uint8Array(length) })).subarray(
      0,
      length,
    );
  }

  async controlOut(request: number, value: number, index: number, data: Uint8Array = new Uint8Array()): Promise<void> {
    await this.control({ isIn: false, request, value, index, data });
  }

  bulkIn(_endpoint: number, memory: Uint8Array): Transfer {
    let cancel = (): void => {};
    const result = new Promise<Uint8Array>((resolve, reject) => {
      this.checkPresent();
      cancel = this.device.input.read(
        memory,
        (outcome) => {
          if (outcome instanceof Uint8Array) resolve(outcome);
          else
            reject(
              outcome === 'stalled'
                ? new UsbStall('stalled')
                : new FaultError(this.isGone ? 'the device has gone' : 'cancelled'),
            );
        },
        true,
      );
    });
    this.cancels.add(cancel);
    return { cancel, result: result.finally(() => this.cancels.delete(cancel)) };
  }

  bulkOut(_endpoint: number, bytes: Uint8Array): Transfer {
    const write = async (): Promise<Uint8Array> => {
      this.checkPresent();
      await this.device.write?.(bytes);
      return bytes;
    };
    return { result: write(), cancel() {} };
  }

  async clearHalt(): Promise<void> {
    this.checkPresent();
    this.device.input.halt(false);
  }

  async close(): Promise<void> {
    this.disconnect();
    this.onClose();
  }

  disconnect(): void {
    this.isGone = true;
    for (const cancel of [...this.cancels]) cancel();
  }

  private checkPresent(): void {
    if (this.isGone) throw new FaultError('the device has gone');
  }

  private async control(request: VendorRequest): Promise<Uint8Array> {
    await setImmediate();
    this.checkPresent();
    const reply = this.device.control(request);
    if (!reply) throw new UsbStall('The device refused a USB request.');
    return reply;
  }
}
