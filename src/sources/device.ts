import { InputError } from '../core/errors.js';
import type { Address } from '../devices/address.js';
import { type DeviceConfig, type DeviceOverrides, deviceNamed, deviceSchema, devicesAt } from '../devices/catalogue.js';
import type { ConnectorOptions } from '../devices/kind.js';
import { LiveFeed, type LiveOptions, type LiveRequest } from '../devices/live-feed.js';
import { type Driver, ownConnector } from '../devices/own-driver.js';
import { SYSTEM_TRANSPORTS } from '../devices/transports/system.js';
import type { Feed } from '../profile/feed.js';
import { type UserSettings, withoutUndefined } from '../profile/resolve.js';
import { validate } from '../profile/validate.js';
import { loadProfile, profileNames } from './profile.js';

/** The profile's "device" with the user's overrides, checked against the address. */
export function deviceConfigFor(
  address: Address,
  fromProfile: DeviceConfig | undefined,
  overrides: DeviceOverrides = {},
): DeviceConfig {
  const drivers = devicesAt(address).map(({ name }) => name);
  const base = fromProfile ?? (drivers.length === 1 ? { driver: drivers[0] } : undefined);
  if (!base || !drivers.includes(base.driver)) {
    const fitting = profileNames().filter((name) =>
      drivers.some((driver) => driver === loadProfile(name).device?.driver),
    );
    const problem = base ? `cannot be a ${base.driver}, as the profile says` : 'needs a profile with a "device"';
    throw new InputError(
      `${address.text} ${problem}. Pass --profile with your own file, or one of ${fitting.join(', ')}.`,
    );
  }
  return validate(deviceSchema, { ...base, ...withoutUndefined(overrides) }, `The ${base.driver} device`);
}

export async function openDevice(
  config: DeviceConfig,
  request: Omit<LiveRequest, 'connect'> & ConnectorOptions,
): Promise<Feed> {
  const connect = await deviceNamed(config.driver).connector(config, request);
  return LiveFeed.open({ ...request, deviceConfig: { ...config }, connect });
}

export function openOwnDriver(driver: Driver, user: UserSettings, options: LiveOptions): Promise<Feed> {
  const connect = ownConnector(driver, options.timeoutSeconds);
  const address = { text: driver.name, scheme: '', link: 'own' } as const;
  return LiveFeed.open({ ...options, address, user, transports: SYSTEM_TRANSPORTS, connect });
}
