import * as z from 'zod';
import { networkAddress } from '../address.js';
import { deviceKind } from '../kind.js';

/** A GNU Radio flowgraph's PUB or PUSH sink. */
export const ZMQ = deviceKind({
  schema: z.strictObject({ driver: z.literal('zmq') }),
  addresses: [networkAddress('zmq', 'tcp')],
  flags: [],
  connector: async (_config, options) => (await import('./driver.js')).zmqConnector(options),
});
