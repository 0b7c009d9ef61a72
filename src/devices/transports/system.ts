import type { Transports } from './transport.js';

/** The machine's own ports. The native modules load only when they are used. */
export const SYSTEM_TRANSPORTS: Required<Transports> = {
  openSerial: async (...args) => (await import('./serial.js')).openSerial(...args),
  openTcp: async (...args) => (await import('./tcp.js')).openTcp(...args),
  openUdp: async (...args) => (await import('./udp.js')).openUdp(...args),
  openUsb: async (query) => (await import('./usb.js')).openUsb(query),
};
