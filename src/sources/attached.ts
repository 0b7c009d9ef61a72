import { deviceNamed } from '../devices/catalogue.js';
import { listSoapyDevices } from '../devices/soapy/driver.js';
import { listSerialPorts, type SerialPortInfo } from '../devices/transports/serial.js';
import { listUsbDevices } from '../devices/transports/usb.js';
import { loadProfile, profileNames } from './profile.js';

export interface AttachedDevice {
  readonly address: string;
  readonly description: string;
  /** Profiles that name its USB id. A serial adapter's id says only that it may be that device. */
  readonly profiles: readonly string[];
}

const CP2105 = '10c4:ea70';

/** A CP2105, as on an XE125, has two ports, and only the first reaches the module. */
export function describePort(
  { path, usbId, manufacturer, usbInterface }: SerialPortInfo,
  profiles: string[],
): AttachedDevice {
  const role =
    usbId === CP2105 && usbInterface !== undefined ? ['Enhanced port', 'Standard port'][usbInterface] : undefined;
  return {
    address: `serial:${path}`,
    description: [manufacturer, usbId, role].filter(Boolean).join(' ') || 'serial port',
    profiles: role === 'Standard port' ? [] : profiles,
  };
}

/** Unless it is asked for, SoapySDR may be absent. */
async function soapyDevices(args: string | undefined): Promise<AttachedDevice[]> {
  const found = await listSoapyDevices(args).catch((error) => (args === undefined ? [] : Promise.reject(error)));
  return found.map((device) => ({ ...device, profiles: [] }));
}

/** Serial ports, the USB devices that a shipped profile or `ownProfile` knows, and those of SoapySDR. */
export async function listDevices(ownProfile?: string, soapyArgs?: string): Promise<AttachedDevice[]> {
  const known = [...profileNames(), ...(ownProfile ? [ownProfile] : [])].flatMap((name) => {
    const { device } = loadProfile(name);
    if (!device || !('usbIds' in device)) return [];
    const ofUsb = deviceNamed(device.driver).addresses.find((form) => form.ofUsb)?.ofUsb;
    return device.usbIds.map((id) => ({ name, id: id.toLowerCase(), ofUsb }));
  });
  const matching = (id: string | undefined) => known.filter((entry) => entry.id === id);

  const ports = await listSerialPorts();
  const isSerial = ({ id, ofUsb }: (typeof known)[number]): boolean =>
    !ofUsb || ports.some((port) => port.usbId === id);
  const usbDevices = await listUsbDevices(known.filter((entry) => !isSerial(entry)).map(({ id }) => id));
  return [
    ...usbDevices.map(({ id, product, serial = '', problem }) => {
      const address =
        matching(id)
          .find(({ ofUsb }) => ofUsb)
          ?.ofUsb?.(id, serial) ?? id;
      return { address, description: problem ?? product ?? '', profiles: matching(id).map(({ name }) => name) };
    }),
    ...ports.map((port) =>
      describePort(
        port,
        matching(port.usbId).map(({ name }) => name),
      ),
    ),
    ...(await soapyDevices(soapyArgs)),
  ];
}
