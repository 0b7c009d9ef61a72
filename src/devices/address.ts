import { InputError } from '../core/errors.js';

export type Address = { readonly text: string } & (
  | { readonly scheme: 'serial'; readonly path: string }
  | { readonly scheme: 'hackrf' | 'rtlsdr'; readonly serial?: string }
  | { readonly scheme: 'usb'; readonly id: string; readonly serial?: string }
  | { readonly scheme: 'rtl-tcp' | 'iwrf'; readonly host: string; readonly port: number }
);

const EXAMPLES = {
  serial: 'serial:/dev/ttyUSB0',
  hackrf: 'hackrf:',
  rtlsdr: 'rtlsdr:',
  usb: 'usb:1209:0001',
  'rtl-tcp': 'rtl-tcp://127.0.0.1:1234',
  iwrf: 'iwrf://127.0.0.1:12000',
};

const DEFAULT_PORTS = { 'rtl-tcp': 1234, iwrf: 12_000 };

export const isDeviceAddress = (input: string): boolean =>
  Object.keys(EXAMPLES).some((scheme) => input.startsWith(`${scheme}:`));

export function parseAddress(text: string): Address {
  if (!isDeviceAddress(text))
    throw new InputError(`${text} is not a device address. They look like ${Object.values(EXAMPLES).join(', ')}`);
  const scheme = text.slice(0, text.indexOf(':')) as Address['scheme'];
  const rest = text.slice(scheme.length + 1);
  if (scheme === 'hackrf' || scheme === 'rtlsdr') return { text, scheme, serial: rest || undefined };
  if (scheme === 'serial') {
    if (rest) return { text, scheme, path: rest };
  } else if (scheme === 'usb') {
    const [, vendor, product, serial] = /^(?:0x)?([0-9a-f]{1,4}):(?:0x)?([0-9a-f]{1,4})(?::(.+))?$/i.exec(rest) ?? [];
    if (vendor) return { text, scheme, id: usbId(Number.parseInt(vendor, 16), Number.parseInt(product, 16)), serial };
  } else if (URL.canParse(text) && new URL(text).hostname) {
    const { hostname, port } = new URL(text);
    return { text, scheme, host: hostname.replace(/^\[|\]$/g, ''), port: port ? Number(port) : DEFAULT_PORTS[scheme] };
  }
  throw new InputError(`Cannot read the address ${text}. Write it like ${EXAMPLES[scheme]}`);
}

export const usbId = (vendor: number, product: number): string =>
  [vendor, product].map((part) => part.toString(16).padStart(4, '0')).join(':');
