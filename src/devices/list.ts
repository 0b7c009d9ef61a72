import { loadProfile, profileNames } from '../profile/profile.js';
import { listSerialPorts } from './transports/serial.js';
import { listUsbDevices } from './transports/usb.js';

export interface AttachedDevice {
  readonly address: string;
  readonly description: string;
  /** Profiles that name its USB id. A serial adapter's id says only that it may be that device. */
  readonly profiles: readonly string[];
}

/** Serial ports, and the USB devices that a shipped profile or `ownProfile` knows. */
export async function listDevices(ownProfile?: string): Promise<AttachedDevice[]> {
  const known = [...profileNames(), ...(ownProfile ? [ownProfile] : [])].flatMap((name) => {
    const { device } = loadProfile(name);
    return device && 'usbIds' in device
      ? device.usbIds.map((id) => ({ name, id: id.toLowerCase(), driver: device.driver }))
      : [];
  });
  const matching = (id: string | undefined) => known.filter((entry) => entry.id === id);

  const ports = await listSerialPorts();
  const isSerial = ({ id, driver }: (typeof known)[number]): boolean =>
    driver === 'a121' || driver === 'kld7' || ports.some((port) => port.usbId === id);
  const usbDevices = await listUsbDevices(known.filter((entry) => !isSerial(entry)).map(({ id }) => id));
  return [
    ...usbDevices.map(({ id, product, serial = '', problem }) => {
      const { driver } = matching(id)[0];
      const address = driver === 'digitizer' ? `usb:${id}${serial && `:${serial}`}` : `${driver}:${serial}`;
      return { address, description: problem ?? product ?? '', profiles: matching(id).map(({ name }) => name) };
    }),
    ...ports.map(({ path, usbId, manufacturer }) => ({
      address: `serial:${path}`,
      description: [manufacturer, usbId].filter(Boolean).join(' ') || 'serial port',
      profiles: matching(usbId).map(({ name }) => name),
    })),
  ];
}
