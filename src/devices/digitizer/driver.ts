// Any digitizer whose link and framing a profile describes.
import { setTimeout } from 'node:timers/promises';
import { bytesPerSample } from '../../core/sample-format.js';
import { missingSetting } from '../../profile/resolve.js';
import { BulkRing, transferBytesFor } from '../bulk-ring.js';
import { type Driver, listenerFor, type Session } from '../driver.js';
import { type LinkListener, within } from '../transports/transport.js';
import type { DigitizerConfig } from './config.js';
import { FrameDecoder } from './frame-decoder.js';
import { FrameParser } from './frame-parser.js';
import { hexBytes } from './framing.js';

type Config = DigitizerConfig;

interface DigitizerLink {
  write(bytes: Uint8Array): Promise<void>;
  listen(): void;
}

async function openLink(
  config: Config,
  session: Session,
  listener: LinkListener,
  bytesPerSecond: number,
  stalled: () => void,
): Promise<DigitizerLink> {
  const { address, transports } = session;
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
  const ring = new BulkRing(usb, config.inEndpoint, transferBytesFor(bytesPerSecond), session, {
    data: listener.data,
    stalled,
  });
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

async function send(link: DigitizerLink, commands: Config['start']): Promise<void> {
  for (const command of commands) {
    if ('waitSeconds' in command) await setTimeout(1000 * command.waitSeconds);
    else await link.write('hex' in command ? hexBytes(command.hex) : Buffer.from(command.text));
  }
}

function explainSilence({ seen, expectedLength }: FrameParser, config: Config, isSerial: boolean): string {
  const baud = isSerial ? `the baud rate (${config.baudRate}; --baud changes it) and ` : '';
  if (seen.bytes === 0) return `Nothing came at all: check the cable, ${baud}the profile's start commands.`;
  if (seen.badChecksums > 0)
    return "Frames came, but all failed their checksum: check the profile's checksum, format and gates.";
  if (seen.wrongLength !== undefined) {
    return `Its frames give a length of ${seen.wrongLength}, where the settings make it ${expectedLength}: check --gates and --format.`;
  }
  return `${seen.bytes} bytes came with no frame in them: check ${baud}the profile's sync word.`;
}

export const digitizer: Driver<Config> = async (config, session) => {
  const { address, settings } = session;
  const { format, gates, channels = 1, prtSeconds } = settings;
  if (!format) throw missingSetting(address.text, 'format', 'the format of its samples');
  if (!gates) throw missingSetting(address.text, 'gates', 'the number of gates in a pulse');
  if (!prtSeconds) throw missingSetting(address.text, 'prtSeconds', 'the time between pulses');
  const { framing } = config;
  const sampleBytes = bytesPerSample(format);
  const frameSeconds = framing.pulses * prtSeconds;
  const parser = new FrameParser(framing, gates, framing.pulses * gates * channels * sampleBytes);
  const decoder = new FrameDecoder(framing, { gates, channels, sampleBytes }, session);

  const listener = listenerFor(session, (bytes) => {
    for (const frame of parser.push(bytes)) decoder.take(frame);
  });
  const link = await openLink(config, session, listener, parser.frameBytes / frameSeconds, () => parser.reset('stall'));
  return {
    description: 'Digitizer',
    fixed: {},
    stated: {},
    quietSeconds:
      frameSeconds +
      config.start.reduce((sum, command) => sum + ('waitSeconds' in command ? command.waitSeconds : 0), 0),
    explainSilence: () => explainSilence(parser, config, address.link === 'serial'),
    async start() {
      session.onClose(() => send(link, config.stop));
      link.listen();
      await send(link, config.start);
    },
  };
};
