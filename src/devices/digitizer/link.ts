// The four links that a digitizer can be on, behind one face.
import { warning } from '../../core/events.js';
import { BulkRing, transferBytesFor } from '../bulk-ring.js';
import type { Session } from '../driver.js';
import { SYSTEM_TRANSPORTS } from '../transports/system.js';
import { type LinkListener, within } from '../transports/transport.js';
import type { DigitizerConfig } from './config.js';

export interface DigitizerLink {
  write(bytes: Uint8Array): Promise<void>;
  listen(): void;
}

export interface DigitizerListener extends LinkListener {
  /** USB: bytes may be missing here. */
  stalled(): void;
  /** TCP: the server has closed in good order. */
  ended(): void;
}

/** The socket is open before anyone listens, and what it brings waits in the session. A listener has nobody to write to. */
async function openUdpLink(
  session: Session,
  host: string,
  port: number,
  listener: LinkListener,
): Promise<DigitizerLink> {
  const { openUdp = SYSTEM_TRANSPORTS.openUdp } = session.transports;
  let hasToldOfStranger = false;
  const socket = await openUdp(host, port, {
    ...listener,
    stranger(other) {
      if (!hasToldOfStranger)
        session.emit(warning(`${other} also sends to ${session.address.text}. Only the first sender is read.`));
      hasToldOfStranger = true;
    },
  });
  session.onClose(() => socket.close());
  return { async write() {}, listen() {} };
}

export async function openLink(
  config: DigitizerConfig,
  session: Session,
  listener: DigitizerListener,
  bytesPerSecond: number,
): Promise<DigitizerLink> {
  const { address, transports } = session;
  if (address.link === 'udp') return openUdpLink(session, address.host, address.port, listener);
  if (address.link === 'tcp') {
    const link = await transports.openTcp(address.host, address.port, listener);
    session.onClose(() => link.close());
    return { write: (bytes) => link.write(bytes), listen() {} };
  }
  if (address.link === 'serial') {
    let isListening = false;
    const link = await transports.openSerial(address.path, config, {
      ...listener,
      data: (bytes) => isListening && listener.data(bytes),
    });
    session.onClose(() => link.close());
    return {
      write: (bytes) => link.write(bytes),
      listen() {
        isListening = true;
      },
    };
  }
  const [ids, serial] = address.link === 'usb' && address.id ? [[address.id], address.serial] : [config.usbIds];
  const usb = await transports.openUsb({ name: address.text, ids, serial, interfaceNumber: config.usbInterface });
  const ring = new BulkRing(usb, config.inEndpoint, transferBytesFor(bytesPerSecond), session, listener);
  session.onClose(() => usb.close());
  session.onClose(() => ring.stop());
  return {
    async write(bytes) {
      await within(
        2,
        `${address.text} takes no commands. Check outEndpoint in the profile.`,
        usb.bulkOut(config.outEndpoint, bytes).result,
      );
    },
    listen: () => ring.start(),
  };
}
