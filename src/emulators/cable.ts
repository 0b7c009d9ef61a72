import { PassThrough } from 'node:stream';
import { toFloatIq } from '../core/iq.js';
import { decodeIq, encodeIq } from '../core/sample-format.js';
import type { FeedItem } from '../profile/feed.js';
import { type Faults, FaultyReceiver } from '../simulate/faults.js';
import { Random } from '../simulate/random.js';
import { openBytes } from '../sources/open.js';
import { EmulatedHackrf } from './hackrf.js';
import { Playback } from './playback.js';

export interface Cable extends Faults {
  readonly sampleRateHz: number;
  /** How often a jitter is drawn anew, from the start of the first transmission. */
  readonly prtSeconds?: number;
  /** The mistake that a loop test is there to catch. */
  readonly swapsIq?: boolean;
}

/** The quiet before and after a transmission: enough to fill the receiver's last read. */
const QUIET_BYTES = 2 ** 18;

/** Two emulated HackRFs, a001 receiving and b002 transmitting, with a cable between them. */
export async function cabledHackrfs({ sampleRateHz, prtSeconds, swapsIq, ...faults }: Cable) {
  const sent = new PassThrough({ objectMode: true, highWaterMark: 1 });
  const receiver = new FaultyReceiver(faults, sampleRateHz, new Random(1));
  const period = prtSeconds ? prtSeconds * sampleRateHz : Number.POSITIVE_INFINITY;
  let [position, nextPulse] = [0, QUIET_BYTES / 2];

  function carried(bytes: Uint8Array): Uint8Array {
    const iq = toFloatIq(decodeIq(bytes, 'ci8'));
    if (swapsIq) for (let k = 0; k < iq.length; k += 2) iq.subarray(k, k + 2).reverse();
    for (let done = 0; done < iq.length; ) {
      if (position >= nextPulse) {
        receiver.nextPulse();
        nextPulse += period;
      }
      const piece = iq.subarray(done, Math.min(iq.length, done + 2 * Math.ceil(nextPulse - position)));
      receiver.pass(piece, position / sampleRateHz);
      [done, position] = [done + piece.length, position + piece.length / 2];
    }
    return encodeIq(iq, 'ci8');
  }

  async function* items(): AsyncGenerator<FeedItem> {
    for await (const bytes of sent) yield { kind: 'bytes', bytes: carried(bytes) };
  }

  const transmit = (bytes: Uint8Array = new Uint8Array(QUIET_BYTES)): Promise<void> =>
    new Promise((resolve) => sent.write(bytes, () => resolve()));
  void transmit();
  const feed = {
    name: 'The cable',
    description: 'Cable',
    fixed: { format: 'ci8' as const },
    stated: { sampleRateHz },
    items: items(),
    close: async () => {},
  };
  const playback = await Playback.open(() => openBytes(feed), {});
  return {
    receiver: (unplug: () => void) => new EmulatedHackrf(playback, unplug),
    transmitter: (unplug: () => void) => new EmulatedHackrf(undefined, unplug, { serial: 'b002', transmit }),
  };
}
