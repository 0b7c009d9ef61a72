import { errorCode, FaultError, unwritable } from '../core/errors.js';

/** The reader has gone, as `head` does when it has enough. The command line ends quietly on it. */
export class ClosedPipeError extends FaultError {}

/** Standard output, with back-pressure. */
export class StandardOutput {
  private failure: Error | undefined;
  private lastWrite: Promise<void> = Promise.resolve();

  constructor() {
    process.stdout.on('error', () => {}); // Each write's callback hears of the error too.
  }

  write(bytes: Uint8Array): void {
    this.lastWrite = new Promise((resolve) => {
      process.stdout.write(bytes, (error) => {
        if (error) {
          const isClosed = ['EPIPE', 'ECONNRESET'].includes(errorCode(error) ?? '');
          this.failure ??= isClosed
            ? new ClosedPipeError('Standard output was closed.')
            : unwritable('standard output', error);
        }
        resolve();
      });
    });
  }

  async drained(): Promise<void> {
    await this.lastWrite;
    if (this.failure) throw this.failure;
  }
}
