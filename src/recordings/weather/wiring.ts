// Which stored channel is which, in each way of sending and receiving two polarisations.
import type { Settings } from '../../profile/settings.js';
import type { PulseSamples } from './samples.js';

export type Sent = 'h' | 'v' | 'both' | 'alternating';

/** `fixed` receivers are H and V. `switched` ones change places on every second pulse. */
export type Receivers = 'one' | 'fixed' | 'switched' | 'unknown';

export interface Wiring {
  readonly sent: Sent;
  readonly receivers: Receivers;
}

export class Wirer {
  /** On V pulses, the energy of the second channel less that of the first. */
  private balance = 0;

  /** Sets the order of a pulse's channels, co-polar or H first. `isSecond` is true for a V pulse, or a switched one. */
  wire(samples: PulseSamples, { sent, receivers }: Wiring, isSecond: boolean): Settings['polarisation'] {
    const isTwo = samples.layout.channels >= 2 && receivers !== 'one';
    if (isTwo && sent === 'alternating' && receivers === 'unknown' && isSecond)
      this.balance += samples.energyOf(1) - samples.energyOf(0);
    const isExchanged = {
      h: false,
      v: true,
      both: receivers === 'switched' && isSecond,
      // Where nothing says which receiver is co-polar, it is the stronger.
      alternating: isSecond && (receivers === 'unknown' ? this.balance > 0 : receivers === 'fixed'),
    }[sent];
    samples.order = isTwo ? (isExchanged ? [1, 0] : [0, 1]) : [0];
    return sent === 'alternating' ? sent : isTwo && sent !== 'both' ? 'cross' : undefined;
  }
}
