import { normalize } from 'node:path';
import { InputError } from '../../core/errors.js';
import type { ByteReader } from '../byte-reader.js';

const MOST_MEMBERS = 10_000;

/** The files in an archive. Each is read where it lies, and nothing is unpacked to the disk. */
export class Members {
  private readonly openers = new Map<string, () => ByteReader>();
  private seen = 0;

  constructor(private readonly path: string) {}

  get names(): string[] {
    return [...this.openers.keys()];
  }

  add(name: string, open: () => ByteReader): void {
    if (++this.seen > MOST_MEMBERS)
      throw new InputError(`${this.path} holds more than ${MOST_MEMBERS} files. Unpack the one you need.`);
    this.openers.set(normalize(name), open);
  }

  open(name: string): ByteReader | undefined {
    return this.openers.get(normalize(name))?.();
  }
}
