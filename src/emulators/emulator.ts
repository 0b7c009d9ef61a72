// The device's side of each protocol. Nothing here shares code with a driver's decoding.

/** The far end of a serial line or a socket, as the device sees it. */
export interface Line {
  send(bytes: Uint8Array, shortReads?: boolean): Promise<void>;
  setBaudRate(baudRate: number): Promise<void>;
  /** Takes the device off its port, until the host looks for it again. */
  unplug(): void;
  stall?(): void;
}

export interface LineDevice {
  readonly isStreaming: boolean;
  receive(bytes: Uint8Array): void;
  /** As when its power is cut. */
  stop(): void;
}

/** Whether a device is streaming, and the means to end that. */
export class Streaming {
  private controller: AbortController | undefined;

  get isOn(): boolean {
    return this.controller !== undefined;
  }

  start(): AbortSignal {
    this.stop();
    this.controller = new AbortController();
    return this.controller.signal;
  }

  stop(): void {
    this.controller?.abort();
    this.controller = undefined;
  }
}
