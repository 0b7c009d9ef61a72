// Writes IWRF from the format's table of offsets, and shares no code with the reader.
import { once } from 'node:events';
import { createServer } from 'node:net';

export const WAVELENGTH_CM = (100 * 299_792_458) / 5.3e9;
export const START_SECONDS = 1_700_000_000;

export function iwrfWriter(order = 'LE') {
  function packet(type, length, integers, floats = {}) {
    const bytes = Buffer.alloc(length);
    for (const [at, value] of Object.entries({ 0: 0x77770000 + type, 4: length, ...integers }))
      bytes[`writeInt32${order}`](value, Number(at));
    for (const [at, value] of Object.entries(floats)) bytes[`writeFloat${order}`](value, Number(at));
    return bytes;
  }

  /** `channels` are lists of stored [I, Q], burst samples first. */
  function pulse(n, channels, given = {}) {
    const { encoding = 1, burstGates = 0, seconds = n * 1e-3, integers, floats } = given;
    const values = channels.flat(2);
    const [size, type] = { 1: [4, 'Float'], 2: [2, 'Int16'], 3: [2, 'Int16'], 4: [2, 'UInt16'], 5: [4, 'Int32'] }[
      encoding
    ];
    const shape = { 108: channels[0].length - burstGates, 112: channels.length, 116: encoding, 212: burstGates };
    const bytes = packet(
      0x0c,
      256 + size * values.length,
      { 32: Math.round(1e9 * (seconds % 1)), 64: 8, 120: 1, 128: 1, ...shape, ...integers },
      { 80: 0.5, 88: 0.5, 96: 1e-3, 100: 1e-3, 104: 1, 204: 1, ...floats },
    );
    bytes[`writeBigInt64${order}`](BigInt(START_SECONDS + Math.floor(seconds)), 24);
    bytes[`writeBigInt64${order}`](BigInt(n), 56);
    for (const [k, value] of values.entries()) bytes[`write${type}${order}`](value, 256 + size * k);
    return bytes;
  }

  const info = () => packet(0x02, 256, { 68: 1 }, { 56: 47.5, 60: 8.25, 64: 900, 80: WAVELENGTH_CM });
  const processing = (integers = {}, floats = {}) =>
    packet(0x05, 256, { 64: 1, 100: 8, ...integers }, { 72: 1000, 92: 1000, 96: 150, ...floats });
  const metadata = (integers?, floats?) => [info(), processing(integers, floats)];
  return { packet, pulse, info, processing, metadata };
}

/** Sends `bytes` to one client and hangs up. Resolves with the address. */
export async function serveOnce(bytes) {
  const server = createServer((socket) => {
    socket.on('error', () => {}).end(bytes);
    server.close();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `iwrf://127.0.0.1:${server.address().port}`;
}
