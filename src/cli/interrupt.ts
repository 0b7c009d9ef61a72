import { once } from 'node:events';
import { isatty } from 'node:tty';

const controller = new AbortController();

/** Aborts on Ctrl-C or a request to terminate, once `catchInterrupts` has been called. */
export const interruption = controller.signal;

let received: NodeJS.Signals | undefined;

/** The signal that ended the work, if one did. */
export const signalReceived = (): string | undefined => (received === 'SIGINT' ? 'Ctrl-C' : received);

/**
 * Lets the first signal end the work in good order. A second ends the process at once. Node forgets that `nohup` asked
 * it to ignore a hang-up, so one that `outlivesHangUp` does so whenever it has no terminal to lose.
 */
export function catchInterrupts({ outlivesHangUp = false } = {}): AbortSignal {
  const isDetached = outlivesHangUp && ![0, 1, 2].some(isatty);
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      if (name === 'SIGHUP' && (isDetached || interruption.aborted)) return;
      if (interruption.aborted) process.exit(130);
      received = name;
      controller.abort();
    });
  }
  return interruption;
}

export async function interrupted(): Promise<void> {
  if (!interruption.aborted) await once(interruption, 'abort');
}
