import * as z from 'zod';
import { networkAddress } from '../address.js';
import { deviceKind } from '../kind.js';

/** A weather radar's IWRF stream. */
export const IWRF = deviceKind({
  schema: z.strictObject({ driver: z.literal('iwrf') }),
  addresses: [networkAddress('iwrf', 'tcp', 12_000)],
  flags: [],
  connector: async (_config, options) => (await import('./driver.js')).iwrfConnector(options),
});
