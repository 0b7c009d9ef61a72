import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';

const sleep = (ms, value, { signal } = {}) =>
  new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => reject(signal.reason);
    signal?.addEventListener('abort', abort);
    setTimeout(() => {
      signal?.removeEventListener('abort', abort);
      resolve(value);
    }, ms);
  });

/**
 * For the rest of a test, time is counted in turns of the event loop, a millisecond each. Emulators also work in
 * turns, so a timeout falls at the same sample however busy the machine is. It does not suit a test that waits for
 * a disk, a socket or another thread while a timeout runs.
 */
export function useVirtualTime() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'] });
  const promised = vi.spyOn(timers, 'setTimeout').mockImplementation(sleep);
  syncBuiltinESMExports();
  let turn = setImmediate(function advance() {
    vi.advanceTimersByTime(1);
    turn = setImmediate(advance);
  });
  onTestFinished(() => {
    clearImmediate(turn);
    promised.mockRestore();
    vi.useRealTimers();
    syncBuiltinESMExports();
  });
}
