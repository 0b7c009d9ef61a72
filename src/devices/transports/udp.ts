import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { causeOf, errorCode, InputError } from '../../core/errors.js';
import type { Transports } from './transport.js';

/** Systems grant less, or refuse, unless they are set up for more. */
const BUFFER_BYTES = [2 ** 25, 2 ** 22];

const REMEDIES: Record<string, string> = {
  EADDRINUSE: 'another program is listening there',
  EADDRNOTAVAIL:
    "that is not an address of this machine. Give the one that the digitizer sends to, and not the digitizer's",
  EACCES: 'permission denied. Choose a port over 1023',
};

export const openUdp: Required<Transports>['openUdp'] = async (host, port, listener) => {
  const socket = createSocket(isIPv6(host) ? { type: 'udp6', ipv6Only: true } : { type: 'udp4' });
  let sender: string | undefined;
  socket.on('message', (bytes, { address }) => {
    sender ??= address;
    if (address === sender) listener.data(bytes);
    else listener.stranger(address);
  });
  try {
    await once(socket.bind(port, host), 'listening');
  } catch (error) {
    socket.close();
    throw new InputError(`Cannot listen on ${host}:${port}: ${REMEDIES[errorCode(error) ?? ''] ?? causeOf(error)}.`, {
      cause: error,
    });
  }
  for (const bytes of BUFFER_BYTES) {
    try {
      socket.setRecvBufferSize(bytes);
      break;
    } catch {
      // A smaller one may be granted.
    }
  }
  socket.on('error', (error) => listener.lost(causeOf(error)));
  return { close: () => new Promise((resolve) => socket.close(resolve)) };
};
