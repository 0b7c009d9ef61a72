import { PassThrough } from 'node:stream';
import { toFloatIq } from '../core/iq.js';
import { powerRatio } from '../core/physics.js';
import { decodeIq, encodeIq } from '../core/sample-format.js';
import type { FeedItem } from '../profile/feed.js';
import { Random } from '../simulate/random.js';
import { openBytes } from '../sources/open.js';
import { EmulatedHackrf } from './hackrf.js';
import { Playback } from './playback.js';

export interface Cable {
  readonly sampleRateHz: number;
  readonly frequencyOffsetHz: number;
  readonly noiseDb: number;
  /** The mistake that a loop test is there to catch. */
  readonly swapsIq?: boolean;
}

/** The quiet before and after a transmission: enough to fill the receiver's last read. */
const QUIET_BYTES = 2 ** 18;

/** Two emulated HackRFs, a001 receiving and b002 transmitting, with a cable between them. */
export async function cabledHackrfs({ sampleRateHz, frequencyOffsetHz, noiseDb, swapsIq }: Cable) {
  const sent = new PassThrough({ objectMode: true, highWaterMark: 1 });
  const random = new Random(1);
  let position = 0;

  function carried(bytes: Uint8Array): Uint8Array {
    const iq = toFloatIq(decodeIq(bytes, 'ci8'));
    for (let k = 0; k < iq.length; k += 2, position++) {
      const [i, q] = swapsIq ? [iq[k + 1], iq[k]] : [iq[k], iq[k + 1]];
      const turn = (2 * Math.PI * frequencyOffsetHz * position) / sampleRateHz;
      iq[k] = i * Math.cos(turn) - q * Math.sin(turn);
      iq[k + 1] = i * Math.sin(turn) + q * Math.cos(turn);
      random.addNoise(iq, k, powerRatio(noiseDb));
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
