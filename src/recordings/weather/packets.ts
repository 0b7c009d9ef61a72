import { InputError } from '../../core/errors.js';
import type { Packet, PacketTap } from '../../core/feed.js';

const MOST_EARLY_BYTES = 2 ** 27;

/** Numbers a stream's packets, and holds those that are read before anyone could ask for them. */
export class Packets implements PacketTap {
  private count = 0;
  private earlyBytes = 0;
  private early: Packet[] | undefined = [];
  private listener: ((packet: Packet) => void) | undefined;

  constructor(readonly format: string) {}

  listen(listener: (packet: Packet) => void): void {
    if (this.earlyBytes > MOST_EARLY_BYTES)
      throw new InputError(
        `The input begins with too long a stretch that cannot be processed, to be written as ${this.format}. Leave that file out.`,
      );
    this.listener = listener;
    this.start();
  }

  add(packet: Omit<Packet, 'number'>): number {
    const numbered = { ...packet, number: this.count++ };
    if (this.early) this.earlyBytes += packet.bytes.length;
    if (this.earlyBytes > MOST_EARLY_BYTES) this.early = undefined;
    if (this.early) this.early.push(numbered);
    else this.listener?.(numbered);
    return numbered.number;
  }

  /** Stops holding packets. Those held go to the listener, if there is one. */
  start(): void {
    for (const packet of this.early ?? []) this.listener?.(packet);
    this.early = undefined;
  }
}
