import { Readable } from 'node:stream';
import { InputError } from '../core/errors.js';

/** A Node stream, a web stream or an iterable, behind one face. What it gives is not yet checked. */
export interface Chunks {
  next(): Promise<{ readonly done?: boolean; readonly value?: unknown }>;
  /** Releases it, and ends a `next` that is waiting. */
  close(): void;
}

const has = (value: unknown, method: PropertyKey): boolean => typeof Object(value)[method] === 'function';

export const isStreamOrIterable = (value: unknown): value is object =>
  typeof value === 'object' && ['getReader', Symbol.asyncIterator, Symbol.iterator].some((key) => has(value, key));

function open(stream: object): { next(): unknown; release(): unknown } {
  if (has(stream, 'getReader')) {
    if ((stream as ReadableStream).locked) throw new InputError('The stream is locked: something else is reading it.');
    const reader = (stream as ReadableStream).getReader();
    return { next: () => reader.read(), release: () => reader.cancel() };
  }
  // The iterator will throw the error. Until it is first asked, nothing else would hear it.
  if (stream instanceof Readable) stream.on('error', () => {});
  const iterator = has(stream, Symbol.asyncIterator)
    ? (stream as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (stream as Iterable<unknown>)[Symbol.iterator]();
  return {
    next: () => iterator.next(),
    release: () => (stream instanceof Readable ? stream.destroy() : iterator.return?.()),
  };
}

export function chunksOf(stream: object): Chunks {
  const { next, release } = open(stream);
  let isClosed = false;
  let endWait = (): void => {};
  return {
    next: () =>
      new Promise((resolve, reject) => {
        endWait = () => resolve({ done: true });
        if (isClosed) endWait();
        else Promise.resolve(next() as ReturnType<Chunks['next']>).then(resolve, reject);
      }),
    close() {
      if (isClosed) return;
      isClosed = true;
      endWait();
      Promise.resolve()
        .then(release)
        .catch(() => {}); // It has nothing more to give, so its failure loses nothing.
    },
  };
}
