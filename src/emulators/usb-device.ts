import { ByteQueue } from '../core/byte-queue.js';

export type ReadOutcome = Uint8Array | 'stalled' | 'cancelled';

interface Read {
  readonly memory: Uint8Array;
  settle(outcome: ReadOutcome): void;
}

/** A bulk IN endpoint. A read ends when it is full, or at the short packet that ends a message. */
export class InEndpoint {
  /** The most bytes that the host has ever had reads waiting for. */
  deepestBytes = 0;
  private readonly queue = new ByteQueue();
  private reads: Read[] = [];
  private isEndOfMessage = false;
  private isHalted = false;
  private wakers: (() => void)[] = [];

  /** Resolves when the host has taken all that it can, which leaves less than one read's worth. */
  async send(bytes: Uint8Array, endsMessage = false): Promise<void> {
    if (this.isHalted) await new Promise<void>((wake) => this.wakers.push(wake));
    if (this.isHalted) return;
    this.queue.push(bytes);
    this.isEndOfMessage = endsMessage;
    this.serve();
    if (this.reads.length === 0 && (this.queue.length > 0 || this.isEndOfMessage))
      await new Promise<void>((wake) => this.wakers.push(wake));
  }

  /** Sends the bytes as a read of odd length, an empty read, and the rest. */
  async sendInShortReads(bytes: Uint8Array, endsMessage = false): Promise<void> {
    await this.send(bytes.subarray(0, 3), true);
    await this.send(new Uint8Array(), true);
    await this.send(bytes.subarray(3), endsMessage);
  }

  /** Returns the means to cancel it. With `keepsPart`, a read that is cancelled gives what it held, as libusb's does. */
  read(memory: Uint8Array, settle: Read['settle'], keepsPart = false): () => void {
    const read = { memory, settle };
    this.reads.push(read);
    this.deepestBytes = Math.max(this.deepestBytes, this.reads.length * memory.length);
    this.serve();
    return () => {
      if (!this.reads.includes(read)) return;
      const hasPart = keepsPart && this.reads[0] === read && this.queue.length > 0;
      this.reads = this.reads.filter((other) => other !== read);
      settle(hasPart ? this.queue.moveTo(memory) : 'cancelled');
    };
  }

  halt(isHalted: boolean): void {
    if (isHalted === this.isHalted) return;
    this.isHalted = isHalted;
    this.flush();
  }

  flush(): void {
    this.queue.drop(this.queue.length);
    this.isEndOfMessage = false;
    this.serve();
    for (const wake of this.wakers.splice(0)) wake();
  }

  private serve(): void {
    const { queue, reads } = this;
    while (reads.length > 0 && (this.isHalted || this.isEndOfMessage || queue.length >= reads[0].memory.length)) {
      const [{ memory, settle }] = reads.splice(0, 1);
      if (queue.length <= memory.length) this.isEndOfMessage = false;
      settle(this.isHalted ? 'stalled' : queue.moveTo(memory));
    }
    if (!this.isHalted && (reads.length > 0 || (queue.length === 0 && !this.isEndOfMessage)))
      for (const wake of this.wakers.splice(0)) wake();
  }
}

export interface VendorRequest {
  readonly isIn: boolean;
  readonly request: number;
  readonly value: number;
  readonly index: number;
  /** For an IN request, zeros of the length that the host asks for. */
  readonly data: Uint8Array;
}

/** A USB device with one interface, a bulk IN endpoint, and perhaps a bulk OUT endpoint. */
export interface UsbDevice {
  /** As "vvvv:pppp". */
  readonly id: string;
  readonly release: number;
  readonly manufacturer: string;
  readonly product: string;
  readonly serial: string;
  readonly inAddress: number;
  readonly outAddress?: number;
  readonly input: InEndpoint;
  readonly isStreaming: boolean;
  /** The reply, or undefined to stall. */
  control(request: VendorRequest): Uint8Array | undefined;
  write?(bytes: Uint8Array): Promise<void>;
  /** As when its power is cut. */
  stop(): void;
}
