import { type Iq, iqLike } from './iq.js';

/**
 * Gives a step of the chain the arrays that it sends on. Fresh ones keep the garbage collector busy for a fifth of a
 * fast stream's time. So where no subscriber sees them, each channel gets the same memory every time.
 */
export class IqSupply {
  private readonly kept: Iq[] = [];

  constructor(readonly isReused = false) {}

  /** An array of the type of `like`, to be filled wholly. It ends the one that this channel had before. */
  take<Kind extends Iq>(channel: number, like: Kind, samples: number): Kind {
    const last: Iq | undefined = this.kept[channel];
    const whole = last?.constructor === like.constructor && last.length >= 2 * samples ? last : iqLike(like, samples);
    if (this.isReused) this.kept[channel] = whole;
    return whole.subarray(0, 2 * samples) as Kind;
  }

  /** The parts end to end. They must be of one type, and not of this supply's memory. */
  copyOf<Kind extends Iq>(channel: number, ...parts: Kind[]): Kind {
    const joined = this.take(channel, parts[0], parts.reduce((length, part) => length + part.length, 0) / 2);
    let offset = 0;
    for (const part of parts) {
      joined.set(part, offset);
      offset += part.length;
    }
    return joined;
  }
}
