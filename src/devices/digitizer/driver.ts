// Any digitizer whose link and framing a profile describes.
import { setTimeout as sleep } from 'node:timers/promises';
import { FaultError, InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { bytesPerSample } from '../../core/sample-format.js';
import { missingSetting } from '../../profile/resolve.js';
import { type Connection, listenerFor, type Session } from '../driver.js';
import type { ConnectorOptions } from '../kind.js';
import type { DigitizerConfig } from './config.js';
import { FrameReader, layoutOf, widthOf } from './frame-reader.js';
import { type Framing, hexBytes } from './framing.js';
import { type DigitizerLink, openLink } from './link.js';

/** How long a datagram may be overtaken for, when no more come to settle it. */
const REORDER_MS = 50;

/** What becomes of the link's bytes. */
interface Reading {
  readonly bytesPerSecond: number;
  readonly frameSeconds: number;
  push(bytes: Uint8Array): void;
  stalled(): void;
  end(): void;
  explain(checkFirst: string): string;
}

function bareReading(session: Session): Reading {
  const { address, settings } = session;
  const { format, channels = 1, sampleRateHz = 1e6 } = settings;
  if (address.link !== 'tcp' && address.link !== 'udp')
    throw new InputError(`${address.text} needs a "framing" in its profile.`);
  if (!format) throw missingSetting(address.text, 'format', 'the format of its samples');
  return {
    bytesPerSecond: sampleRateHz * channels * bytesPerSample(format),
    frameSeconds: 0,
    push: (bytes) => session.emit({ kind: 'bytes', bytes }),
    stalled() {},
    end() {},
    explain: () => '',
  };
}

function framedReading(framing: Framing, config: DigitizerConfig, session: Session, isWaiting: boolean): Reading {
  const { address, settings } = session;
  const { prtSeconds, sampleRateHz } = settings;
  const layout = layoutOf(framing, settings, address.text);
  const frameSeconds =
    framing.samples && sampleRateHz ? framing.samples / sampleRateHz : framing.pulses * (prtSeconds ?? 0);
  if (!frameSeconds) throw missingSetting(address.text, 'prtSeconds', 'the time between pulses');
  const reader = new FrameReader(layout, settings, session, address.link === 'udp');
  // A line that is joined in its first number would still have them all.
  if (framing.encoding === 'text' && !framing.sync && address.link === 'serial' && config.start.length === 0)
    reader.breakOff('garbage');
  const reordering = setTimeout(() => reader.resequencer?.flush(), REORDER_MS);
  session.onClose(() => void clearTimeout(reordering));
  return {
    bytesPerSecond: layout.frameBytes / frameSeconds,
    frameSeconds,
    push(bytes) {
      reader.push(bytes);
      if (reader.resequencer?.isWaiting) reordering.refresh();
      if (isWaiting && reader.isHopeless) throw new FaultError(`${address.text} gave no samples. ${reader.explain()}`);
    },
    stalled: () => reader.breakOff('stall'),
    end() {
      reader.end();
      if (reader.frames === 0) throw new FaultError(`${address.text} closed, and gave no samples. ${reader.explain()}`);
    },
    explain: (checkFirst) => reader.explain(checkFirst),
  };
}

async function send(link: DigitizerLink, commands: DigitizerConfig['start']): Promise<void> {
  for (const command of commands) {
    if ('waitSeconds' in command) await sleep(1000 * command.waitSeconds);
    else await link.write('hex' in command ? hexBytes(command.hex) : Buffer.from(command.text));
  }
}

export async function digitizer(
  config: DigitizerConfig,
  session: Session,
  { timeoutSeconds, reconnectSeconds }: ConnectorOptions,
  isReconnecting: boolean,
): Promise<Connection> {
  const { framing } = config;
  const { link: kind, text: name } = session.address;
  // A listener cannot start its sender, and so waits for it.
  const isWaiting = kind === 'udp' && timeoutSeconds === undefined && !isReconnecting;
  const reading = framing ? framedReading(framing, config, session, isWaiting) : bareReading(session);
  if (kind === 'udp' && !framing?.header.some(({ field }) => field === 'counter'))
    session.emit(warning(`${name} carries no counter, so a lost or reordered datagram cannot be seen.`));

  let hasHeard = false;
  const listener = listenerFor(session, (bytes) => {
    hasHeard = true;
    reading.push(bytes);
  });
  const ended = (): void => {
    listenerFor(session, reading.end).data(new Uint8Array());
    if (reconnectSeconds) listener.lost('the server hung up');
    else session.end();
  };
  const link = await openLink(
    config,
    session,
    { ...listener, stalled: reading.stalled, ended },
    reading.bytesPerSecond,
  );
  const baud = kind === 'serial' ? `the baud rate (${config.baudRate}; --baud changes it) and ` : '';
  const toCheck =
    kind === 'udp'
      ? 'where the digitizer sends to, and any firewall'
      : `the cable, ${baud}the profile's start commands`;
  const startSeconds = config.start.reduce(
    (sum, command) => sum + ('waitSeconds' in command ? command.waitSeconds : 0),
    0,
  );
  return {
    description: framing ? 'Digitizer' : 'Bare samples',
    fixed: {},
    stated: {},
    actual: framing && widthOf(framing),
    quietSeconds: isWaiting ? Number.POSITIVE_INFINITY : reading.frameSeconds + startSeconds,
    explainSilence: () => (hasHeard ? reading.explain(baud) : `Nothing came at all: check ${toCheck}.`),
    async start() {
      session.onClose(() => send(link, config.stop));
      link.listen();
      await send(link, config.start);
    },
  };
}
