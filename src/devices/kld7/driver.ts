// RFbeam K-LD7: a continuous-wave radar, so one gate, in separate frames of 256 samples.

import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, FaultError } from '../../core/errors.js';
import { type Driver, listenerFor, type Session, serialPathOf } from '../driver.js';
import { FrameCounter } from '../framing.js';
import {
  firstRateTaken,
  LineQuality,
  LOWER_THE_RATE,
  reportFallBack,
  reportRate,
  takesBaudRate,
} from '../line-quality.js';
import { Replies } from '../replies.js';
import { KLD7_BAUD_RATES, KLD7_TOP_RANGES_METRES, KLD7_TOP_SPEEDS_KMH, type Kld7Config } from './config.js';
import { type Packet, PacketParser } from './packet-parser.js';

const SAMPLES = 256;
const BLOCK_BYTES = 4 * SAMPLES;
/** For each top speed. The data sheet gives them roughly; these are one user's measurements. */
const FRAME_SECONDS = [0.2283, 0.1142, 0.057, 0.02876];
const RADC_AND_DONE = 0x01 | 0x20;
const REPLY_SECONDS = 1;
const REFUSALS = ['', 'unknown command', 'bad value', 'bad structure version', 'UART error', 'busy'];
const BUSY = 5;
/** RESP, RADC and DONE. */
const EXCHANGE_BYTES = 3101;

function command(code: string, value?: number): Buffer {
  const packet = Buffer.alloc(value === undefined ? 8 : 12);
  packet.write(code);
  packet.writeUInt32LE(packet.length - 8, 4);
  if (value !== undefined) packet.writeUInt32LE(value, 8);
  return packet;
}

/** A block is all its I values and then all its Q values. The values themselves are not touched. */
function pairedSamples(radc: Buffer, block: number): Buffer {
  const pairs = Buffer.alloc(BLOCK_BYTES);
  for (let k = 0, from = block * BLOCK_BYTES; k < SAMPLES; k++, from += 2) {
    pairs.writeUInt16LE(radc.readUInt16LE(from), 4 * k);
    pairs.writeUInt16LE(radc.readUInt16LE(from + BLOCK_BYTES / 2), 4 * k + 2);
  }
  return pairs;
}

/** A frame counts only when its DONE follows directly, which shows that it neither lost nor gained bytes. */
export function frameReader(session: Pick<Session, 'emit' | 'count'>, block: number): (packet: Packet) => void {
  const counter = new FrameCounter({ bits: 32 }, SAMPLES, session);
  let radc: Buffer | undefined;
  let isDamaged = false;
  return ({ code, payload, followsGarbage }) => {
    if (code === 'DONE' && radc && !followsGarbage) {
      const gap = counter.gapBefore(BigInt(payload.readUInt32LE()), isDamaged ? 'garbage' : undefined);
      if (gap) session.emit(gap);
      session.emit({ kind: 'bytes', bytes: pairedSamples(radc, block) });
      isDamaged = false;
    } else isDamaged ||= followsGarbage || radc !== undefined;
    radc = code === 'RADC' ? payload : undefined;
  };
}

export const kld7: Driver<Kld7Config> = async (config, session) => {
  const { text: name } = session.address;
  const speedSetting = KLD7_TOP_SPEEDS_KMH.indexOf(config.topSpeedKmh);
  const frameSeconds = FRAME_SECONDS[speedSetting];
  const quality = new LineQuality(EXCHANGE_BYTES);
  const readFrame = frameReader(quality.counting(session), config.block);
  let baudRate: number = config.baudRate;
  let slowingDown: Promise<void> | undefined;
  const replies = new Replies<number>();
  let parser = new PacketParser();
  let askAgain: NodeJS.Timeout | undefined;

  const listener = listenerFor(session, (bytes) => {
    for (const packet of parser.push(bytes)) {
      if (packet.code === 'RESP') replies.offer(packet.payload[0]);
      if (!askAgain) continue;
      if (packet.code === 'DONE') askForFrame();
      readFrame(packet);
    }
    if (askAgain && quality.isBadAfter(bytes.length) && baudRate > KLD7_BAUD_RATES[0])
      slowingDown = slowDown().catch((error) => session.lose('disconnect', causeOf(error)));
  });
  const link = await session.transports.openSerial(
    serialPathOf(session),
    { baudRate: KLD7_BAUD_RATES[0], parity: 'even', lowLatency: true },
    listener,
  );
  session.onClose(() => link.close());

  /** The module sends one frame for each request. If the frame is lost, the timer asks again. */
  function askForFrame(): void {
    askAgain?.refresh();
    link.write(command('GNFD', RADC_AND_DONE)).catch((error) => session.lose('disconnect', error.message));
  }

  async function ask(code: string, value: number | undefined, remedy: string): Promise<void> {
    let answer = BUSY;
    for (let tries = 0; tries < 4 && answer === BUSY; tries++) {
      if (tries > 0) await sleep(100);
      answer = await replies.to(
        () => link.write(command(code, value)),
        REPLY_SECONDS,
        `${name} does not answer. ${remedy}`,
      );
    }
    if (answer !== 0) throw new FaultError(`${name} refused ${code}: ${REFUSALS[answer] ?? `code ${answer}`}.`);
  }

  const highestTaken = (most: number): Promise<number> =>
    firstRateTaken(link, KLD7_BAUD_RATES.filter((rate) => rate <= most).toReversed(), KLD7_BAUD_RATES[0]);

  /** After a crash the module may still be at a raised rate. */
  async function sayGoodbyeAtEveryRate(): Promise<void> {
    for (const rate of KLD7_BAUD_RATES.toReversed()) {
      if (!(await takesBaudRate(link, rate))) continue;
      await link.write(command('GBYE'));
      await sleep(100);
    }
    parser = new PacketParser();
  }

  const greet = (): Promise<void> =>
    ask(
      'INIT',
      KLD7_BAUD_RATES.filter((rate) => rate < baudRate).length,
      'Check the wiring and the power, and that the port can do a baud rate of 115200 with even parity.',
    );
  function startAsking(): void {
    const transferSeconds = (11 * EXCHANGE_BYTES) / baudRate;
    // Well inside the shortest useful --timeout, so that one damaged frame does not count as a lost device.
    askAgain = setTimeout(askForFrame, 1000 * (0.2 + 2 * (frameSeconds + transferSeconds)));
    askForFrame();
  }

  function stopAsking(): void {
    clearTimeout(askAgain);
    askAgain = undefined;
  }

  async function slowDown(): Promise<void> {
    stopAsking();
    const from = baudRate;
    await link.write(command('GBYE'));
    await sleep(100 + 1000 * frameSeconds);
    baudRate = await highestTaken(from - 1);
    reportFallBack(session, from, baudRate);
    parser = new PacketParser();
    await greet();
    await link.setBaudRate(baudRate);
    startAsking();
  }

  baudRate = await highestTaken(config.baudRate);
  reportRate(session, config.baudRate, baudRate);
  await greet().catch(() => sayGoodbyeAtEveryRate().then(greet));
  session.onClose(() => ask('GBYE', undefined, ''));
  await link.setBaudRate(baudRate);
  const lowerBaud = `The adapter may not manage a baud rate of ${baudRate}: try a lower --baud.`;
  await ask('RSPI', speedSetting, lowerBaud);
  await ask('RRAI', KLD7_TOP_RANGES_METRES.indexOf(config.topRangeMetres), lowerBaud);

  const transferSeconds = (11 * EXCHANGE_BYTES) / baudRate; // At 11 bits a byte.
  return {
    description: 'RFbeam K-LD7',
    fixed: { format: 'cu16_le', channels: 1, gates: 1, sync: 'none', pulsesPerFrame: SAMPLES },
    // Its own target reports show that a positive frequency of I + jQ is moving away.
    stated: { frequencyHz: 24.125e9, prtSeconds: frameSeconds / SAMPLES, swapIq: true, hits: SAMPLES, clutter: 'mean' },
    quietSeconds: frameSeconds + transferSeconds,
    explainSilence: () => LOWER_THE_RATE,
    async start() {
      session.onClose(async () => {
        stopAsking();
        await slowingDown;
        stopAsking();
      });
      startAsking();
    },
  };
};
