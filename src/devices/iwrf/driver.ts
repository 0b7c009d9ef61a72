// An IWRF stream over TCP. The server only sends, and a client may join at any point.
import { FaultError, InputError } from '../../core/errors.js';
import type { OwnSettings } from '../../profile/feed.js';
import { IwrfDecoder, radarIdOf } from '../../recordings/iwrf/decoder.js';
import { MOST_WAITING_BYTES } from '../../recordings/weather/file.js';
import { Packets } from '../../recordings/weather/packets.js';
import { type Connection, endpointOf, listenerFor, type Session } from '../driver.js';
import type { ConnectorOptions } from '../kind.js';
import { within } from '../transports/transport.js';

/** Servers repeat their metadata every few seconds. */
const METADATA_SECONDS = 30;

/** Returns the driver, which numbers packets on from one connection to the next. */
export function iwrfConnector({
  entry,
  reconnectSeconds,
  timeoutSeconds,
}: ConnectorOptions): (session: Session) => Promise<Connection> {
  const packets = new Packets('IWRF');
  let isReconnecting = false;
  return async (session) => {
    const { text: name } = session.address;
    const decoder = new IwrfDecoder(name, packets, radarIdOf(entry));
    let own: OwnSettings | undefined;
    let [announce, refuse] = [(_: OwnSettings): void => {}, (_: unknown): void => {}];
    const announced = new Promise<OwnSettings>((resolve, reject) => {
      [announce, refuse] = [resolve, reject];
    });
    announced.catch(() => {}); // It may fail before it is awaited.
    let bytesSeen = 0;

    const { data, lost } = listenerFor(session, (bytes) => {
      bytesSeen += bytes.length;
      try {
        for (const item of decoder.push(bytes.length > 0 ? bytes : undefined)) {
          // The first settings of the first connection are the feed's own. After a reconnection they may have changed.
          if (own || isReconnecting) session.emit(item);
          if (!own && item.kind === 'retune') {
            own = item;
            announce(own);
          }
        }
        if (!own && (bytes.length === 0 || (bytesSeen > 2 * MOST_WAITING_BYTES && !decoder.stream.hasPulses)))
          throw new InputError(`${name} sent no IWRF pulses. Check the port.`);
      } catch (error) {
        refuse(error);
        throw error;
      }
    });
    const link = await session.transports.openTcp(...endpointOf(session), {
      data,
      lost(reason) {
        if (own) data(new Uint8Array()); // The last pulses are still held, to tell their schedule.
        refuse(new FaultError(`${name} was lost: ${reason}.`));
        lost(reason);
      },
      // A server that closes in good order has sent its all, unless the user has asked to wait for more.
      ended() {
        data(new Uint8Array());
        if (reconnectSeconds) lost('the server hung up');
        else session.end();
      },
    });
    session.onClose(() => link.close());
    const { fixed, stated } = await within(
      timeoutSeconds ?? METADATA_SECONDS,
      `${name} sent no IWRF pulses with their metadata in time. --timeout sets how long to wait.`,
      announced,
    );
    isReconnecting = true;
    return {
      description: 'IWRF time series',
      fixed,
      stated,
      packets,
      startTime: decoder.stream.startTime,
      start: async () => packets.start(),
    };
  };
}
