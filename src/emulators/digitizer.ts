import type { DigitizerConfig } from '../devices/digitizer/config.js';
import { hexBytes } from '../devices/digitizer/framing.js';
import { type Line, type LineDevice, Streaming } from './emulator.js';
import { damaged } from './faults.js';
import { frameEncoder } from './frame-encoder.js';
import type { EmulatorKind } from './kind.js';
import type { Playback, Wire } from './playback.js';
import { InEndpoint, type UsbDevice } from './usb-device.js';

export const bytesOfCommands = (commands: DigitizerConfig['start']): Buffer =>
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
  const { samples, encode } = frameEncoder(config.framing, { gates, channels, format: wire.format });
  const [start, stop] = [config.start, config.stop].map(bytesOfCommands);
  const streaming = new Streaming();
  let heard = Buffer.alloc(0);

  const begin = (): void =>
    void playback.stream({ ...wire, samples }, streaming.start(), async (block) => {
      if (block.faults.includes('unplug')) return line.unplug();
      if (block.faults.includes('stall')) return line.stall?.();
      await line.send(damaged(encode(block), block.faults), block.faults.includes('short'));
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
    playsAnything: !config.framing || config.framing.samples !== undefined,
    firstLine: { baudRate, parity, stopBits, rtscts },
    onLine,
    onUsb: (playback, unplug) => behindUsb(config, (line) => onLine(playback, line), unplug),
  };
};
