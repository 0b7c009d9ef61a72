// GNU Radio over ZeroMQ. The sink's kind is not asked for: both readers connect, and only the fitting one is let in.
import { causeOf, FaultError, PulsepairError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { bytesPerSample } from '../../core/sample-format.js';
import type { FeedItem } from '../../profile/feed.js';
import { type Connection, endpointOf, type Session } from '../driver.js';
import type { ConnectorOptions } from '../kind.js';
import { optionalPackage } from '../optional.js';
import { within } from '../transports/transport.js';
import { hasTagHeader, parseTagged } from './message.js';
import { TaggedStream } from './tagged-stream.js';

/** A flowgraph takes a while to start. */
const FIRST_MESSAGE_SECONDS = 30;
const RETRY_SECONDS = 2;
const SECOND_MESSAGE_MS = 1000;
const MOST_MESSAGE_BYTES = 2 ** 26;

/** What is used of the package, whose own types an installation without it would lack. */
interface Socket extends AsyncIterable<Buffer[]> {
  connect(address: string): void;
  subscribe?(): void;
  close(): void;
}
type Library = Record<'Subscriber' | 'Pull', new (options: object) => Socket>;

function listen(session: Session, take: (message: Buffer) => void, fail: (error: unknown) => void): void {
  const { Subscriber, Pull } = optionalPackage<Library>('zeromq', session.address.text);
  const [host, port] = endpointOf(session);
  const ipv6 = host.includes(':');
  const sockets = [Subscriber, Pull].map((Kind) => new Kind({ linger: 0, ipv6, maxMessageSize: MOST_MESSAGE_BYTES }));
  session.onClose(() => void sockets.splice(0).map((socket) => socket.close()));
  async function read(socket: Socket): Promise<void> {
    socket.subscribe?.();
    socket.connect(`tcp://${ipv6 ? `[${host}]` : host}:${port}`);
    for await (const parts of socket) {
      if (sockets.length > 1) sockets.splice(1 - sockets.indexOf(socket), 1)[0].close();
      take(parts[parts.length - 1]); // A PUB sink's key, if it has one, comes first.
    }
  }
  for (const socket of sockets) read(socket).catch(fail);
}

export function zmqConnector({
  timeoutSeconds = FIRST_MESSAGE_SECONDS,
}: ConnectorOptions): (session: Session) => Promise<Connection> {
  let isReconnecting = false;
  return async (session) => {
    const {
      address: { text: name },
      settings,
    } = session;
    const { format = 'cf32_le', channels = 1 } = settings;
    let [begin, refuse] = [(_: Connection['stated']): void => {}, (_: unknown): void => {}];
    const begun = new Promise<Connection['stated']>((resolve, reject) => {
      [begin, refuse] = [resolve, reject];
    });
    let hasBegun = false;
    function emit(item: FeedItem): void {
      // The settings that the first samples come with are the feed's own.
      if (item.kind !== 'retune' || hasBegun || isReconnecting) session.emit(item);
      if (item.kind === 'bytes' && !hasBegun) begin(stream.own.stated);
      hasBegun ||= item.kind === 'bytes';
    }
    const stream = new TaggedStream(name, settings, channels * bytesPerSample(format), emit);
    let isTagged: boolean | undefined;

    function take(bytes: Buffer): void {
      if (isTagged === undefined && !hasTagHeader(bytes))
        emit(warning(`${name} sends no tags, so a loss cannot be seen. Set "Pass Tags" in its sink.`));
      if (isTagged === undefined) {
        const timer = setTimeout(() => stream.release(), SECOND_MESSAGE_MS);
        session.onClose(async () => clearTimeout(timer));
      }
      isTagged ??= hasTagHeader(bytes);
      const message = isTagged ? parseTagged(bytes) : undefined;
      if (message) stream.take(message);
      else if (!isTagged) emit({ kind: 'bytes', bytes });
      else if (!hasBegun) throw new FaultError(`${name} sends tags that cannot be read.`);
    }
    listen(session, take, (error) => {
      const failure =
        error instanceof PulsepairError
          ? error
          : new FaultError(`${name} failed: ${causeOf(error)}.`, { cause: error });
      refuse(failure);
      session.end(failure);
    });
    const seconds = isReconnecting ? Math.min(timeoutSeconds, RETRY_SECONDS) : timeoutSeconds;
    const stated = await within(
      Math.min(seconds, 1e6),
      `${name} sent nothing for ${seconds} s. Check that the flowgraph is running, with a ZMQ PUB or PUSH sink there.`,
      begun,
    );
    isReconnecting = true;
    return { description: 'GNU Radio over ZeroMQ', fixed: {}, stated, startTime: stream.startTime, async start() {} };
  };
}
