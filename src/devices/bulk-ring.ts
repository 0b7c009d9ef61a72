import { causeOf, InputError } from '../core/errors.js';
import type { Session } from './driver.js';
import { type Transfer, type UsbHandle, UsbStall } from './transports/transport.js';

const PACKET_BYTES = 512;
const LARGEST_TRANSFER_BYTES = 2 ** 18;
/** With the largest transfers this is 8 MiB, half of what Linux allows in flight, and 0.2 s at 20 MS/s. */
const TRANSFERS = 32;
const TRANSFER_SECONDS = 0.02;

export const transferBytesFor = (bytesPerSecond: number): number =>
  Math.min(LARGEST_TRANSFER_BYTES, PACKET_BYTES * Math.ceil((bytesPerSecond * TRANSFER_SECONDS) / PACKET_BYTES));

export interface RingListener {
  data(bytes: Uint8Array): void;
  /** True if `data` hands the bytes to the session at once, and keeps none. */
  readonly passesOn?: boolean;
  /** The endpoint stalled and has been cleared. Bytes may be missing. */
  stalled(): void;
}

/** Keeps bulk reads in flight, so that the device always has somewhere to put its samples. */
export class BulkRing {
  private transfers: Transfer[] = [];
  private running: Promise<void> | undefined;
  private isStopping = false;

  constructor(
    private readonly usb: UsbHandle,
    private readonly endpoint: number,
    private readonly transferBytes: number,
    private readonly session: Session,
    private readonly listener: RingListener,
  ) {}

  start(): void {
    this.isStopping = false;
    this.running = this.run().catch((error) => {
      if (error instanceof InputError) this.session.end(error);
      else if (!this.isStopping) this.session.lose('disconnect', causeOf(error));
    });
  }

  /** What the reads already hold is still delivered. */
  async stop(): Promise<void> {
    this.isStopping = true;
    for (const transfer of this.transfers.toReversed()) transfer.cancel();
    await this.running;
  }

  private async run(): Promise<void> {
    while (!this.isStopping) {
      try {
        await this.readInOrder();
      } catch (error) {
        if (this.isStopping || !(error instanceof UsbStall)) throw error;
      } finally {
        const abandoned = this.transfers.splice(0);
        for (const transfer of abandoned.toReversed()) transfer.cancel();
        await Promise.allSettled(abandoned.map(({ result }) => result));
      }
      if (this.isStopping) return;
      await this.usb.clearHalt(this.endpoint);
      this.listener.stalled();
    }
  }

  private async readInOrder(): Promise<void> {
    const isReused = this.listener.passesOn && this.session.copiesSamples;
    for (let spare: Uint8Array | undefined; ; ) {
      while (!this.isStopping && this.transfers.length < TRANSFERS) {
        const transfer = this.usb.bulkIn(this.endpoint, spare ?? Buffer.allocUnsafeSlow(this.transferBytes));
        spare = undefined;
        transfer.result.catch(() => {}); // It is awaited in its turn.
        this.transfers.push(transfer);
      }
      if (this.transfers.length === 0) return;
      const bytes = await this.transfers[0].result;
      this.transfers.shift();
      if (bytes.length < this.transferBytes && !this.isStopping)
        this.session.count(bytes.length === 0 ? 'empty read' : 'short read');
      if (bytes.length > 0) this.listener.data(bytes);
      if (isReused && bytes.length === this.transferBytes) spare = bytes;
    }
  }
}
