// The forms that an address can have. Each kind of device says which are its own.

type Place =
  | { readonly link: 'serial'; readonly path: string }
  | { readonly link: 'usb'; readonly id?: string; readonly serial?: string }
  | { readonly link: 'tcp' | 'udp'; readonly host: string; readonly port: number }
  | { readonly link: 'library'; readonly args: string }
  | { readonly link: 'own' };

export type Address = { readonly text: string; readonly scheme: string } & Place;

export interface AddressForm {
  readonly scheme: string;
  readonly example: string;
  /** Reads what follows the colon, if it can. */
  parse(rest: string): Place | undefined;
  /** The address of a device that was found on USB. */
  ofUsb?(id: string, serial: string): string;
}

export const usbId = (vendor: number, product: number): string =>
  [vendor, product].map((part) => part.toString(16).padStart(4, '0')).join(':');

export const SERIAL: AddressForm = {
  scheme: 'serial',
  example: 'serial:/dev/ttyUSB0',
  parse: (path) => (path ? { link: 'serial', path } : undefined),
};

export const USB: AddressForm = {
  scheme: 'usb',
  example: 'usb:1209:0001',
  parse(rest) {
    const [, vendor, product, serial] = /^(?:0x)?([0-9a-f]{1,4}):(?:0x)?([0-9a-f]{1,4})(?::(.+))?$/i.exec(rest) ?? [];
    if (!vendor) return undefined;
    return { link: 'usb', id: usbId(Number.parseInt(vendor, 16), Number.parseInt(product, 16)), serial };
  },
  ofUsb: (id, serial) => `usb:${id}${serial && `:${serial}`}`,
};

/** `NAME:` or `NAME:SERIAL`, for a device whose USB ids are known. */
export const usbByName = (scheme: string): AddressForm => ({
  scheme,
  example: `${scheme}:`,
  parse: (serial) => ({ link: 'usb', serial: serial || undefined }),
  ofUsb: (_id, serial) => `${scheme}:${serial}`,
});

/** With no usual port, the address must name one. */
export const networkAddress = (scheme: string, link: 'tcp' | 'udp', usualPort?: number): AddressForm => ({
  scheme,
  example: `${scheme}://127.0.0.1:${usualPort ?? 5000}`,
  parse(rest) {
    const url = URL.canParse(`${scheme}:${rest}`) ? new URL(`${scheme}:${rest}`) : undefined;
    const port = url?.port ? Number(url.port) : usualPort;
    return url?.hostname && port !== undefined ? { link, host: url.hostname.replace(/^\[|\]$/g, ''), port } : undefined;
  },
});
