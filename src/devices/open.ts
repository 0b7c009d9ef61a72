import { InputError } from '../core/errors.js';
import { type DeviceConfig, type DeviceOverrides, type DriverName, deviceSchema } from '../profile/device.js';
import type { Feed } from '../profile/feed.js';
import { loadProfile, profileNames } from '../profile/profile.js';
import { withoutUndefined } from '../profile/resolve.js';
import { validate } from '../profile/validate.js';
import type { Address } from './address.js';
import type { Connection, Session } from './driver.js';
import { LiveFeed, type LiveRequest } from './live-feed.js';

/** The drivers that each kind of address can have. Where there is one, no profile is needed. */
const DRIVERS: Record<Address['scheme'], readonly DriverName[]> = {
  serial: ['digitizer', 'a121', 'kld7'],
  usb: ['digitizer', 'hackrf', 'rtlsdr'],
  hackrf: ['hackrf'],
  rtlsdr: ['rtlsdr'],
  'rtl-tcp': ['rtlsdr'],
  iwrf: ['iwrf'],
};

/** The profile's "device" with the user's overrides, checked against the address. */
export function deviceConfigFor(
  address: Address,
  fromProfile: DeviceConfig | undefined,
  overrides: DeviceOverrides = {},
): DeviceConfig {
  const drivers = DRIVERS[address.scheme];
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

async function connect(config: Exclude<DeviceConfig, { driver: 'iwrf' }>, session: Session): Promise<Connection> {
  switch (config.driver) {
    case 'digitizer':
      return (await import('./digitizer/driver.js')).digitizer(config, session);
    case 'a121':
      return (await import('./a121/driver.js')).a121(config, session);
    case 'kld7':
      return (await import('./kld7/driver.js')).kld7(config, session);
    case 'hackrf':
      return (await import('./hackrf/driver.js')).hackrf(config, session);
    case 'rtlsdr':
      if (session.address.scheme === 'rtl-tcp') return (await import('./rtl/tcp-driver.js')).rtlTcp(config, session);
      return (await import('./rtl/usb-driver.js')).rtlsdr(config, session);
  }
}

export async function openDevice(
  config: DeviceConfig,
  request: Omit<LiveRequest, 'connect'> & { entry?: string },
): Promise<Feed> {
  if (config.driver === 'iwrf')
    return LiveFeed.open({ ...request, connect: (await import('./iwrf.js')).iwrfConnector(request) });
  return LiveFeed.open({ ...request, connect: (session) => connect(config, session) });
}
