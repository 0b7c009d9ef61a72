import { Parser } from 'binary-parser';
import { ByteQueue } from '../../core/byte-queue.js';
import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { type Driver, endpointOf, listenerFor } from '../driver.js';
import { Replies } from '../replies.js';
import { tuningOf } from '../sdr.js';
import type { Link } from '../transports/transport.js';
import type { RtlsdrConfig } from './config.js';
import { countedAgainstClock, rtlSettings, trueSampleRate } from './stream.js';
import { BLOG_V4, checkReach, nearestGainDb, R820T, TUNERS } from './tuners.js';

const COMMAND = {
  frequency: 0x01,
  sampleRate: 0x02,
  manualGain: 0x03,
  gain: 0x04,
  correction: 0x05,
  digitalAgc: 0x08,
  biasTee: 0x0e,
} as const;
const GREETING_BYTES = 12;
/** The samples from before the settings took hold came at the server's earlier rate. */
const SERVERS_FIRST_RATE_HZ = 2.048e6;

const greetingParser = new Parser()
  .string('magic', { length: 4, encoding: 'latin1' })
  .uint32be('tuner')
  .uint32be('gainCount');

interface Greeting {
  readonly magic: string;
  readonly tuner: number;
}

/** Splits the server's stream into its greeting and the samples that follow at once. */
export function greetingSplitter(
  greet: (greeting: Greeting) => void,
  samples: (bytes: Uint8Array) => void,
): (bytes: Uint8Array) => void {
  let head: ByteQueue | undefined = new ByteQueue();
  return (bytes) => {
    if (!head) return samples(bytes);
    head.push(bytes);
    if (head.length < GREETING_BYTES) return;
    greet(greetingParser.parse(head.take(GREETING_BYTES)));
    const rest = head.take(head.length);
    head = undefined;
    if (rest.length > 0) samples(rest);
  };
}

function command(code: number, value: number): Buffer {
  const bytes = Buffer.of(code, 0, 0, 0, 0);
  bytes.writeUInt32BE(Math.round(value) >>> 0, 1);
  return bytes;
}

export const rtlTcp: Driver<RtlsdrConfig> = async (config, session) => {
  const { text: name } = session.address;
  const { frequencyHz, sampleRateHz } = tuningOf(session, config.tuneHz);
  const trueRateHz = trueSampleRate(Math.round(sampleRateHz));
  if (frequencyHz >= 2 ** 32)
    throw new InputError(`${name} cannot be asked for more than 4.29 GHz. Behind a converter, give --tune.`);
  const deliver = countedAgainstClock(session, trueRateHz);
  const greetings = new Replies<Greeting>();
  // The server streams from the moment it is reached, and never says when a command has taken hold.
  const unsettledSamples = Math.round(config.settleSeconds * Math.max(trueRateHz, SERVERS_FIRST_RATE_HZ));
  let unsettledBytes = 2 * unsettledSamples;
  const listener = listenerFor(
    session,
    greetingSplitter(
      (greeting) => greetings.offer(greeting),
      (bytes) => {
        const skipped = Math.min(unsettledBytes, bytes.length);
        unsettledBytes -= skipped;
        if (skipped < bytes.length) deliver(bytes.subarray(skipped));
      },
    ),
  );

  let opened: Link | undefined;
  const reach = async (): Promise<void> => {
    const link = await session.transports.openTcp(...endpointOf(session), listener);
    opened = link;
    session.onClose(() => link.close());
    if (config.biasTee) session.onClose(() => link.write(command(COMMAND.biasTee, 0)));
    await link.write(
      Buffer.concat([
        command(COMMAND.sampleRate, sampleRateHz),
        command(COMMAND.correction, config.correctionPpm),
        command(COMMAND.frequency, frequencyHz),
        command(COMMAND.manualGain, 1),
        command(COMMAND.digitalAgc, 0),
        command(COMMAND.biasTee, Number(config.biasTee)),
      ]),
    );
  };
  const { magic, tuner } = await greetings.to(
    reach,
    3,
    `${name} sent no greeting. rtl_tcp serves one client at a time: close the other.`,
  );
  if (magic !== 'RTL0') throw new InputError(`${name} is not an rtl_tcp server. Check the port.`);
  const found = TUNERS[tuner] ?? TUNERS[0];
  checkReach(name, found, frequencyHz);
  if (found === BLOG_V4 && frequencyHz < 1e6 * R820T.bandsMhz[0][0])
    session.emit(
      warning(`Of dongles with an R828D, only a Blog V4 tunes this low, and ${name} does not say which it has.`),
    );
  const gainDb = nearestGainDb(found, config.gainDb);
  await opened?.write(command(COMMAND.gain, 10 * gainDb));
  session.record({ gainDb });
  return {
    description: `RTL-SDR with ${found.name} tuner, over rtl_tcp`,
    ...rtlSettings(trueRateHz),
    quietSeconds: unsettledSamples / trueRateHz,
    async start() {},
  };
};
