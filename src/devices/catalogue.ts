import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { A121 } from './a121/index.js';
import type { Address } from './address.js';
import { DIGITIZER } from './digitizer/index.js';
import { HACKRF } from './hackrf/index.js';
import { IWRF } from './iwrf/index.js';
import { KLD7 } from './kld7/index.js';
import { RTLSDR } from './rtl/index.js';
import { SOAPY } from './soapy/index.js';
import { ZMQ } from './zmq/index.js';

export const DEVICES = [DIGITIZER, A121, KLD7, HACKRF, RTLSDR, IWRF, SOAPY, ZMQ] as const;

const [first, ...others] = DEVICES;

/** The "device" part of a profile: which driver, and how it sets the device up. */
export const deviceSchema = z.discriminatedUnion('driver', [first.schema, ...others.map(({ schema }) => schema)]);

export type DeviceConfig = z.output<typeof deviceSchema>;
export type DriverName = DeviceConfig['driver'];
export type ConfigOf<Name extends DriverName> = Extract<DeviceConfig, { driver: Name }>;

/** Overrides for the keys of a profile's "device". */
export type DeviceOverrides = { [Name in DriverName]: Partial<Omit<ConfigOf<Name>, 'driver'>> }[DriverName];

export const DEVICE_FLAGS = [...new Set(DEVICES.flatMap(({ flags }) => flags))];

export const deviceNamed = (driver: DriverName) => DEVICES.filter(({ name }) => name === driver)[0];

/** The kinds of device that can be at an address. */
export const devicesAt = ({ scheme }: Address) =>
  DEVICES.filter(({ addresses }) => addresses.some((form) => form.scheme === scheme));

const FORMS = [...new Set(DEVICES.flatMap(({ addresses }) => addresses))];
const formOf = (text: string) => FORMS.find(({ scheme }) => text.startsWith(`${scheme}:`));

export const isDeviceAddress = (input: string): boolean => formOf(input) !== undefined;

export function parseAddress(text: string): Address {
  const form = formOf(text);
  if (!form)
    throw new InputError(
      `${text} is not a device address. They look like ${FORMS.map(({ example }) => example).join(', ')}`,
    );
  const place = form.parse(text.slice(form.scheme.length + 1));
  if (!place) throw new InputError(`Cannot read the address ${text}. Write it like ${form.example}`);
  return { text, scheme: form.scheme, ...place };
}
