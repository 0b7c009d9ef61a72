import { CHECKSUMS } from '../devices/digitizer/checksum.js';
import type { DigitizerConfig } from '../devices/digitizer/config.js';
import { CHECKSUM_BYTES, FIELD_BYTES, type Framing, type HeaderField, hexBytes } from '../devices/digitizer/framing.js';
import { type Line, type LineDevice, Streaming } from './emulator.js';
import { damaged } from './faults.js';
import type { EmulatorKind } from './kind.js';
import type { Block, Playback, Wire } from './playback.js';
import { InEndpoint, type UsbDevice } from './usb-device.js';

/** The emulated antenna turns at this rate, at half a degree of elevation. */
const DEGREES_PER_SECOND = 18;

function encodeNumber(value: number, size: number, isFloat: boolean, byteOrder: Framing['byteOrder']): Buffer {
  const bytes = Buffer.alloc(8);
  if (!isFloat) bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(Math.round(value))));
  else if (size === 4) bytes.writeFloatLE(value);
  else bytes.writeDoubleLE(value);
  return byteOrder === 'little' ? bytes.subarray(0, size) : bytes.subarray(0, size).reverse();
}

function channelBlocks(samples: Uint8Array, pulses: number, gates: number, channels: number): Buffer {
  const size = samples.length / (pulses * gates * channels);
  const pieces: Uint8Array[] = [];
  for (let pulse = 0; pulse < pulses; pulse++) {
    for (let channel = 0; channel < channels; channel++) {
      for (let gate = 0; gate < gates; gate++) {
        const at = size * ((pulse * gates + gate) * channels + channel);
        pieces.push(samples.subarray(at, at + size));
      }
    }
  }
  return Buffer.concat(pieces);
}

export function encodeFrame(framing: Framing, gates: number, channels: number, block: Omit<Block, 'faults'>): Buffer {
  const { checksum, byteOrder } = framing;
  const payload =
    framing.channelLayout === 'blocks' ? channelBlocks(block.bytes, framing.pulses, gates, channels) : block.bytes;
  const sync = hexBytes(framing.sync);
  const sizeOf = (field: HeaderField): number => (field.field === 'skip' ? field.bytes : FIELD_BYTES[field.type]);
  const trailerBytes = checksum ? CHECKSUM_BYTES[checksum.type] : 0;
  const frameBytes = framing.header.reduce(
    (sum, field) => sum + sizeOf(field),
    sync.length + payload.length + trailerBytes,
  );

  const fields = framing.header.map((field) => {
    if (field.field === 'skip') return Buffer.alloc(field.bytes);
    let value = block.index;
    if (field.field === 'length') value = { payloadBytes: payload.length, frameBytes, gates }[field.counts];
    else if (field.field !== 'counter') {
      value =
        { time: block.seconds, azimuth: (DEGREES_PER_SECOND * block.seconds) % 360, elevation: 0.5 }[field.field] /
        field.scale;
    }
    return encodeNumber(value, sizeOf(field), field.type.startsWith('f'), byteOrder);
  });
  if (!checksum) return Buffer.concat([sync, ...fields, payload]);
  const covered = Buffer.concat(
    { sync: [sync, ...fields, payload], header: [...fields, payload], payload: [payload] }[checksum.from],
  );
  return Buffer.concat([
    sync,
    ...fields,
    payload,
    encodeNumber(CHECKSUMS[checksum.type](covered), trailerBytes, false, byteOrder),
  ]);
}

const bytesOfCommands = (commands: DigitizerConfig['start']): Buffer =>
  Buffer.concat(
    commands.map((command) =>
      'hex' in command ? hexBytes(command.hex) : Buffer.from('text' in command ? command.text : ''),
    ),
  );

/** A digitizer that obeys its profile's start and stop commands. With no start command it streams at once. */
export function emulateDigitizer(
  config: DigitizerConfig,
  wire: Omit<Wire, 'samples'>,
  playback: Playback,
  line: Line,
): LineDevice {
  const { gates = 1, channels } = playback.settings;
  const [start, stop] = [config.start, config.stop].map(bytesOfCommands);
  const streaming = new Streaming();
  let heard = Buffer.alloc(0);

  const begin = (): void =>
    void playback.stream({ ...wire, samples: gates * config.framing.pulses }, streaming.start(), async (block) => {
      if (block.faults.includes('unplug')) return line.unplug();
      if (block.faults.includes('stall')) return line.stall?.();
      await line.send(
        damaged(encodeFrame(config.framing, gates, channels, block), block.faults),
        block.faults.includes('short'),
      );
    });
  const hasHeard = (command: Buffer): boolean => command.length > 0 && heard.subarray(-command.length).equals(command);

  if (start.length === 0) begin();
  return {
    get isStreaming() {
      return streaming.isOn;
    },
    receive(bytes) {
      for (const byte of bytes) {
        heard = Buffer.concat([heard, Buffer.of(byte)]).subarray(-Math.max(start.length, stop.length, 1));
        if (hasHeard(start)) begin();
        else if (hasHeard(stop)) streaming.stop();
      }
    },
    stop: () => streaming.stop(),
  };
}

function behindUsb(config: DigitizerConfig, onLine: (line: Line) => LineDevice, unplug: () => void): UsbDevice {
  const input = new InEndpoint();
  const device = onLine({
    send: (bytes, shortReads) => (shortReads ? input.sendInShortReads(bytes, true) : input.send(bytes, true)),
    setBaudRate: async () => {},
    stall: () => input.halt(true),
    unplug,
  });
  return {
    id: config.usbIds[0] ?? '1209:0001',
    release: 0x0100,
    manufacturer: 'pulsepair',
    product: 'Emulated digitizer',
    serial: '0001',
    inAddress: config.inEndpoint,
    outAddress: config.outEndpoint,
    input,
    get isStreaming() {
      return device.isStreaming;
    },
    control: () => undefined,
    write: async (bytes) => device.receive(bytes),
    stop() {
      device.stop();
      input.flush();
    },
  };
}

export const digitizerEmulator: EmulatorKind = (config, { format, swapIq = false }) => {
  if (config.driver !== 'digitizer') return false;
  const { baudRate, parity, stopBits, rtscts } = config;
  const onLine = (playback: Playback, line: Line): LineDevice =>
    emulateDigitizer(config, { format: format ?? playback.settings.format, swapIq }, playback, line);
  return {
    firstLine: { baudRate, parity, stopBits, rtscts },
    onLine,
    onUsb: (playback, unplug) => behindUsb(config, (line) => onLine(playback, line), unplug),
  };
};
