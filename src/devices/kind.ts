import type * as z from 'zod';
import type { Flag } from '../core/flag.js';
import type { AddressForm } from './address.js';
import type { Connection, Session } from './driver.js';
import type { LiveOptions } from './live-feed.js';

type Connect = (session: Session) => Promise<Connection>;
type ConfigSchema = z.ZodObject<{ driver: z.ZodLiteral<string> }>;
export type ConnectorOptions = LiveOptions & { readonly entry?: string };

/** All that the rest of the program knows of a kind of device. */
interface DeviceKind<Schema extends ConfigSchema> {
  /** The "device" of a profile. Its `driver` is the kind's name. */
  readonly schema: Schema;
  /** An address that no other kind shares needs no profile. `pulsepair devices` writes the first that is on USB. */
  readonly addresses: readonly AddressForm[];
  readonly flags: readonly Flag[];
  /** Called once for a source, and its result for each connection. The driver is imported here, when it is needed. */
  connector(config: z.output<Schema>, options: ConnectorOptions): Connect | Promise<Connect>;
}

/** Gives every kind's connector the same type, so that they can share a list. */
export function deviceKind<Schema extends ConfigSchema>(kind: DeviceKind<Schema>) {
  return {
    ...kind,
    name: kind.schema.shape.driver.value,
    connector: (config: unknown, options: ConnectorOptions) => kind.connector(kind.schema.parse(config), options),
  };
}
