// Serves one emulated USB device to QEMU, over the usbredir protocol on a Unix socket. All integers are little-endian.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { descriptorOf } from './descriptors.js';

const TYPE = {
  hello: 0,
  connect: 1,
  disconnect: 2,
  reset: 3,
  interfaceInfo: 4,
  endpointInfo: 5,
  setConfiguration: 6,
  getConfiguration: 7,
  configurationStatus: 8,
  setAlternate: 9,
  getAlternate: 10,
  alternateStatus: 11,
  cancel: 21,
  control: 100,
  bulk: 101,
};
const STATUS = { ok: 0, cancelled: 1, stalled: 4 };
/** Device version, packet sizes, 64-bit ids and 32-bit bulk lengths. */
const CAPABILITIES = 0x72;
const HIGH_SPEED = 2;
const REPLUG_MS = 1500;

const words = (...values) => Buffer.from(Uint16Array.from(values).buffer);

export class UsbPort {
  /** Every vendor request since the log was last emptied. */
  requests = [];
  #socket;
  #server;
  #device;
  #makeDevice;
  #replug;
  #cancels = new Map();

  /** `makeDevice(unplug)` powers up a device, which can pull its own plug for a moment. */
  constructor(makeDevice) {
    this.#makeDevice = makeDevice;
  }

  get isStreaming() {
    return this.#device?.isStreaming ?? false;
  }

  async listen(path) {
    this.#server = createServer((socket) => {
      this.#socket = socket;
      let unread = Buffer.alloc(0);
      let headerBytes = 12; // Only the hello has a 32-bit id.
      socket
        .on('error', () => {})
        .on('data', (bytes) => {
          unread = Buffer.concat([unread, bytes]);
          while (unread.length >= headerBytes && unread.length >= headerBytes + unread.readUInt32LE(4)) {
            const end = headerBytes + unread.readUInt32LE(4);
            if (headerBytes === 16)
              this.#handle(unread.readUInt32LE(0), unread.readBigUInt64LE(8), unread.subarray(16, end));
            unread = unread.subarray(end);
            headerBytes = 16;
          }
        });
      const hello = Buffer.alloc(12 + 68);
      hello.writeUInt32LE(68, 4);
      hello.write('pulsepair', 12);
      hello.writeUInt32LE(CAPABILITIES, 76);
      socket.write(hello);
    });
    await once(this.#server.listen(path), 'listening');
  }

  plug() {
    this.#device = this.#makeDevice(() => {
      this.unplug();
      this.#replug = setTimeout(() => this.plug(), REPLUG_MS);
    });
    const [vendor, product] = this.#device.id.split(':').map((hex) => Number.parseInt(hex, 16));
    this.#describeInterface();
    this.#send(TYPE.connect, 0n, Buffer.of(HIGH_SPEED, 0, 0, 0), words(vendor, product, this.#device.release));
  }

  unplug() {
    clearTimeout(this.#replug);
    if (!this.#device) return;
    this.#device.stop();
    this.#device = undefined;
    this.#cancels.clear();
    this.#send(TYPE.disconnect, 0n);
  }

  close() {
    this.unplug();
    this.#socket?.destroy();
    this.#server.close();
  }

  #send(type, id, ...parts) {
    const header = Buffer.alloc(16);
    header.writeUInt32LE(type);
    header.writeUInt32LE(
      parts.reduce((sum, part) => sum + part.length, 0),
      4,
    );
    header.writeBigUInt64LE(id, 8);
    this.#socket.write(Buffer.concat([header, ...parts]));
  }

  #describeInterface() {
    const interfaces = Buffer.alloc(132);
    interfaces.writeUInt32LE(1);
    for (const column of [1, 2, 3]) interfaces[4 + 32 * column] = 0xff; // Class, subclass and protocol.
    this.#send(TYPE.interfaceInfo, 0n, interfaces);

    const endpoints = Buffer.alloc(160).fill(0xff, 0, 32);
    for (const address of [0x00, 0x80, this.#device.inAddress, this.#device.outAddress ?? 0]) {
      const slot = ((address & 0x80) >> 3) | (address & 0x0f);
      const isBulk = (address & 0x0f) > 0;
      endpoints[slot] = isBulk ? 2 : 0;
      endpoints.writeUInt16LE(isBulk ? 512 : 64, 96 + 2 * slot);
    }
    this.#send(TYPE.endpointInfo, 0n, endpoints);
  }

  #handle(type, id, body) {
    if (!this.#device) return;
    if (type === TYPE.setConfiguration || type === TYPE.setAlternate) this.#describeInterface();
    if (type === TYPE.setConfiguration || type === TYPE.getConfiguration)
      this.#send(TYPE.configurationStatus, id, Buffer.of(STATUS.ok, 1));
    else if (type === TYPE.setAlternate || type === TYPE.getAlternate)
      this.#send(TYPE.alternateStatus, id, Buffer.of(STATUS.ok, 0, 0));
    else if (type === TYPE.reset) this.#device.stop();
    else if (type === TYPE.cancel) this.#cancels.get(id)?.();
    else if (type === TYPE.control) this.#control(id, body);
    else if (type === TYPE.bulk) this.#bulk(id, body);
  }

  #control(id, body) {
    const [endpoint, request, requestType] = body;
    const [value, index, length] = [4, 6, 8].map((at) => body.readUInt16LE(at));
    const isIn = (requestType & 0x80) !== 0;
    let reply;
    if ((requestType & 0x60) === 0x40) {
      const data = isIn ? new Uint8Array(length) : Uint8Array.from(body.subarray(10));
      this.requests.push({ isIn, request, value, index, data: isIn ? length : Buffer.from(data).toString('hex') });
      reply = this.#device.control({ isIn, request, value, index, data });
    } else if (request === 6) reply = descriptorOf(this.#device, value >> 8, value & 0xff);
    else {
      if (request === 1) this.#device.input.halt(false); // CLEAR_FEATURE
      reply = new Uint8Array(length);
    }
    const data = isIn && reply ? reply.subarray(0, length) : new Uint8Array();
    const status = reply ? STATUS.ok : STATUS.stalled;
    this.#send(
      TYPE.control,
      id,
      Buffer.of(endpoint, request, requestType, status),
      words(value, index, isIn ? data.length : length),
      data,
    );
  }

  #bulk(id, body) {
    const [endpoint] = body;
    const length = body.readUInt16LE(2) + 0x10000 * body.readUInt16LE(8);
    const finish = (status, count, data = new Uint8Array()) => {
      if (this.#cancels.delete(id))
        this.#send(TYPE.bulk, id, Buffer.of(endpoint, status), words(count & 0xffff, 0, 0, count >> 16), data);
    };
    this.#cancels.set(id, () => finish(STATUS.cancelled, 0));
    if (!(endpoint & 0x80)) {
      this.#device.write(Buffer.from(body.subarray(10))).then(() => finish(STATUS.ok, length));
      return;
    }
    const cancel = this.#device.input.read(new Uint8Array(length), (outcome) =>
      typeof outcome === 'string' ? finish(STATUS[outcome], 0) : finish(STATUS.ok, outcome.length, outcome),
    );
    if (this.#cancels.has(id)) this.#cancels.set(id, cancel);
  }
}
