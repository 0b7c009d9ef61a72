import { within } from './transports/transport.js';

/** Lets a driver wait for a device's answer to a command, one command at a time. */
export class Replies<Reply> {
  private waiting: { accepts(reply: Reply): boolean; resolve(reply: Reply): void } | undefined;

  /** Returns whether anyone wanted the reply. */
  offer(reply: Reply): boolean {
    const { waiting } = this;
    if (!waiting?.accepts(reply)) return false;
    this.waiting = undefined;
    waiting.resolve(reply);
    return true;
  }

  async to(
    send: () => Promise<void>,
    seconds: number,
    complaint: string,
    accepts: (reply: Reply) => boolean = () => true,
  ): Promise<Reply> {
    const reply = new Promise<Reply>((resolve) => {
      this.waiting = { accepts, resolve };
    });
    try {
      await send();
      return await within(seconds, complaint, reply);
    } finally {
      this.waiting = undefined;
    }
  }
}
