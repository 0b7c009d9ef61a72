import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { causeOf, FaultError, InputError } from '../core/errors.js';
import type { Address } from '../devices/address.js';
import { SYSTEM_TRANSPORTS } from '../devices/transports/system.js';
import { bytesOfCommands } from './digitizer.js';
import type { Emulation } from './emulation.js';
import type { LineDevice } from './emulator.js';

/** A running emulator. */
export interface Served {
  readonly address: string;
  /** Rejects if its own port fails. */
  readonly failure: Promise<never>;
  close(): Promise<void>;
}

async function inPieces(
  bytes: Uint8Array,
  shortReads: boolean | undefined,
  write: (piece: Uint8Array) => Promise<void>,
): Promise<void> {
  if (!shortReads) return write(bytes);
  await write(bytes.subarray(0, 3));
  await setTimeout(20);
  await write(bytes.subarray(3));
}

/** A program cannot pull its own cable, so here an unplug is a power cut: the device forgets its set-up. */
async function serveSerial(path: string, emulation: Emulation): Promise<Served> {
  let device: LineDevice | undefined;
  let fail: (error: Error) => void;
  const failure = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const link = await SYSTEM_TRANSPORTS.openSerial(path, emulation.firstLine, {
    data: (bytes) => device?.receive(bytes),
    lost: (reason) => fail(new FaultError(`serial:${path} was lost: ${reason}.`)),
  });
  // A pseudo-terminal has no baud rate, and setting one throws away a reply that the other end has yet to read.
  const isPseudo = existsSync(path) && /^\/dev\/(pts\/|ttys)\d/.test(realpathSync(path));
  const setBaudRate = async (rate: number): Promise<void> => (isPseudo ? undefined : link.setBaudRate(rate));
  function powerUp(): void {
    device?.stop();
    device = emulation.onLine({
      send: (bytes, shortReads) => inPieces(bytes, shortReads, (piece) => link.write(piece)),
      setBaudRate,
      unplug() {
        powerUp();
        setBaudRate(emulation.firstLine.baudRate).catch(fail);
      },
    });
  }
  powerUp();
  return {
    address: `serial:${path}`,
    failure,
    async close() {
      device?.stop();
      await link.close();
    },
  };
}

type NetworkAddress = Extract<Address, { host: string }>;

/** A listener sends no commands, so the device is given its start commands here. */
async function serveUdp({ text, host, port }: NetworkAddress, emulation: Emulation): Promise<Served> {
  const socket = createSocket(host === '::1' ? 'udp6' : 'udp4');
  const { config } = emulation;
  const device = emulation.onLine({
    send: (bytes) =>
      new Promise((resolve) =>
        socket.send(bytes, port, host, (error) =>
          error ? socket.emit('error', new InputError(`Cannot send to ${text}: ${causeOf(error)}.`)) : resolve(),
        ),
      ),
    setBaudRate: async () => {},
    unplug() {},
  });
  if (config.driver === 'digitizer') device.receive(bytesOfCommands(config.start));
  return {
    address: text,
    failure: new Promise((_, reject) => socket.on('error', reject)),
    async close() {
      device.stop();
      socket.close();
    },
  };
}

async function serveTcp({ scheme, host, port }: NetworkAddress, emulation: Emulation): Promise<Served> {
  let hangUp = (): void => {};
  const server = createServer((socket) => {
    hangUp();
    hangUp = () => socket.destroy();
    const write = (piece: Uint8Array): Promise<void> => new Promise((resolve) => socket.write(piece, () => resolve()));
    const device = emulation.onLine({
      send: (bytes, shortReads) => inPieces(bytes, shortReads, write),
      setBaudRate: async () => {},
      unplug() {
        device.stop();
        socket.end();
      },
    });
    socket
      .on('error', () => {})
      .on('close', () => device.stop())
      .on('data', (bytes: Buffer) => device.receive(bytes));
  });
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw new InputError(`Cannot listen on port ${port}: ${causeOf(error)}. Choose another.`);
  });
  return {
    address: `${scheme}://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    failure: new Promise((_, reject) => server.on('error', reject)),
    async close() {
      hangUp();
      await once(server.close(), 'close');
    },
  };
}

export function serve(address: Address, emulation: Emulation): Promise<Served> {
  if (address.link === 'serial') return serveSerial(address.path, emulation);
  if (!('host' in address))
    throw new InputError(`${address.text} cannot be emulated. Give serial:PORT, or tcp, udp or rtl-tcp on 127.0.0.1.`);
  if (!['127.0.0.1', 'localhost', '::1'].includes(address.host))
    throw new InputError(`The emulator works only on loopback. Use ${address.scheme}://127.0.0.1:PORT`);
  return (address.link === 'udp' ? serveUdp : serveTcp)(address, emulation);
}
