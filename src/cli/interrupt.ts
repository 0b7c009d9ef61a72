import { once } from 'node:events';

const controller = new AbortController();

/** Aborts on Ctrl-C or a request to terminate, once `catchInterrupts` has been called. */
export const interruption = controller.signal;

/** Lets the first signal end the work in good order. A second ends the process at once. */
export function catchInterrupts(): AbortSignal {
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => (interruption.aborted ? process.exit(130) : controller.abort()));
  }
  return interruption;
}

export async function interrupted(): Promise<void> {
  if (!interruption.aborted) await once(interruption, 'abort');
}
