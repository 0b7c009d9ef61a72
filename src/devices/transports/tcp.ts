import { once } from 'node:events';
import { connect } from 'node:net';
import { causeOf, errorCode, InputError } from '../../core/errors.js';
import { type Link, type Transports, within } from './transport.js';

const CONNECT_SECONDS = 5;

const REMEDIES: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there. Start the server, and check the port',
  ENOTFOUND: 'there is no such host',
};

export const openTcp: Transports['openTcp'] = async (host, port, listener): Promise<Link> => {
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 5000 });
  try {
    await within(CONNECT_SECONDS, 'it does not answer. Check the host and any firewall', once(socket, 'connect'));
  } catch (error) {
    socket.destroy();
    throw new InputError(`Cannot connect to ${host}:${port}: ${REMEDIES[errorCode(error) ?? ''] ?? causeOf(error)}.`, {
      cause: error,
    });
  }
  socket.on('data', (bytes) => listener.data(bytes));
  socket.on('end', () => (listener.ended ? listener.ended() : listener.lost('the server hung up')));
  socket.on('error', (error) => listener.lost(causeOf(error)));
  return {
    // A failed write also reaches the listener, as a loss.
    write: (bytes) => new Promise((resolve) => socket.write(bytes, () => resolve())),
    async close() {
      socket.destroy();
    },
  };
};
