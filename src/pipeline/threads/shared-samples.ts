import { copyBytes, type Iq } from '../../core/iq.js';

function sharedLike(iq: Iq): Iq {
  const memory = new SharedArrayBuffer(iq.byteLength);
  if (iq instanceof Float32Array) return new Float32Array(memory);
  return iq instanceof Int16Array ? new Int16Array(memory) : new Int8Array(memory);
}

/** Memory that every thread can read, used over and over. It grows to the longest dwell of each type. */
export class SharedSamples {
  private readonly spare: Iq[] = [];
  private readonly lent = new Map<Iq, Iq>();

  get lentBytes(): number {
    return [...this.lent.keys()].reduce((bytes, iq) => bytes + iq.byteLength, 0);
  }

  copyOf(iq: Iq): Iq {
    const last = this.spare.pop();
    const whole = last && last.constructor === iq.constructor && last.length >= iq.length ? last : sharedLike(iq);
    const copy = whole.subarray(0, iq.length);
    copyBytes(iq, copy);
    this.lent.set(copy, whole);
    return copy;
  }

  /** Samples that were not lent are ignored. */
  takeBack(iq: Iq): void {
    const whole = this.lent.get(iq);
    if (whole) this.spare.push(whole);
    this.lent.delete(iq);
  }
}
