// Acconeer A121, through the exploration server.

import { setTimeout } from 'node:timers/promises';
import { causeOf, FaultError, InputError } from '../../core/errors.js';
import { missingSetting } from '../../profile/resolve.js';
import { DEFAULT_SETTINGS } from '../../profile/settings.js';
import { validate } from '../../profile/validate.js';
import { A121_SETTINGS, A121FrameClock, subsweepRanges } from '../../recordings/a121/frames.js';
import { type Driver, listenerFor, serialPathOf } from '../driver.js';
import { firstRateTaken, LineQuality, LOWER_THE_RATE, reportFallBack, reportRate } from '../line-quality.js';
import { Replies } from '../replies.js';
import type { A121Config } from './config.js';
import { type Message, MessageParser } from './message-parser.js';
import { fitsPlan, resultReader, setupSchema, systemSchema } from './replies.js';
import { checkPlan, setupCommand } from './setup.js';

const FIRST_BAUD_RATE = 115_200;
const LOWER_BAUD_RATES = [921_600, 460_800, FIRST_BAUD_RATE];
const REPLY_SECONDS = 3;
/** About the length of a result's line of JSON. */
const RESULT_HEADER_BYTES = 200;

export const a121: Driver<A121Config> = async (config, session) => {
  const { text: name } = session.address;
  const { gates, prtSeconds, hits = DEFAULT_SETTINGS.hits } = session.settings;
  if (!gates) throw missingSetting(name, 'gates', 'the number of range points');
  if (!prtSeconds) throw missingSetting(name, 'prtSeconds', 'the time between sweeps');
  const plan = {
    sweeps: config.sweepsPerFrame ?? hits,
    points: gates,
    sweepRateHz: Number((1 / prtSeconds).toPrecision(9)),
  };
  checkPlan(config, plan);

  let parser = new MessageParser();
  let readResult: ((message: Message) => void) | undefined;
  let quality: LineQuality | undefined;
  let slowingDown: Promise<void> | undefined;
  /** The server gives its reason in a log line, and only then a bare refusal. */
  let lastErrorLine = '';
  const replies = new Replies<Message['header']>();
  const listener = listenerFor(session, (bytes) => {
    for (const message of parser.push(bytes)) {
      const { status, level, log } = message.header;
      if (status === 'log' && level === 'ERROR') lastErrorLine = ` (${String(log).slice(0, 200)})`;
      const isAwaited = replies.offer(message.header);
      if (!isAwaited && message.header.status === 'error')
        session.lose('disconnect', `it reports "${message.header.message}"${lastErrorLine}`);
      readResult?.(message);
    }
    if (!quality?.isBadAfter(bytes.length) || slowingDown) return;
    slowingDown = slowDown()
      .catch((error) => session.lose('disconnect', causeOf(error)))
      .finally(() => {
        slowingDown = undefined;
      });
  });
  const link = await session.transports.openSerial(
    serialPathOf(session),
    { baudRate: FIRST_BAUD_RATE, rtscts: config.rtscts },
    listener,
  );
  session.onClose(() => link.close());

  async function ask(
    command: object,
    isAnswer: (header: Message['header']) => unknown,
    remedy: string,
  ): Promise<Message['header']> {
    lastErrorLine = '';
    const send = (): Promise<void> => link.write(Buffer.from(`${JSON.stringify(command)}\n`));
    const reply = await replies.to(
      send,
      REPLY_SECONDS,
      `${name} does not answer. ${remedy}`,
      (header) => header.status === 'error' || Boolean(isAnswer(header)),
    );
    if (reply.status === 'error')
      throw new InputError(
        `${name} refused: ${String(reply.message).slice(0, 200)}${lastErrorLine}. Check the profile and flags.`,
      );
    return reply;
  }
  async function changeBaudRate(baudrate: number): Promise<void> {
    await ask(
      { cmd: 'set_uart_baudrate', baudrate },
      (header) => header.status === 'ok' && !header.result_info,
      'Check the cable.',
    );
    await link.setBaudRate(baudrate);
  }

  /** The replies may be spoiled like the frames, so none is relied on. Returns false if there is no lower rate. */
  async function lowerBaudRate(): Promise<boolean> {
    const lower = LOWER_BAUD_RATES.find((rate) => rate < baudRate);
    if (!lower) return false;
    reportFallBack(session, baudRate, lower);
    await link.write(Buffer.from('{"cmd":"stop_streaming"}\n'));
    await setTimeout(200);
    parser = new MessageParser();
    await changeBaudRate(lower).catch(() => link.setBaudRate(lower));
    parser = new MessageParser();
    baudRate = lower;
    return true;
  }

  /** Asks again at each lower rate, for as long as no answer comes. */
  async function insist(command: object, isAnswer: (header: Message['header']) => unknown): Promise<Message['header']> {
    try {
      return await ask(command, isAnswer, 'Check the cable.');
    } catch (error) {
      if (error instanceof FaultError && (await lowerBaudRate())) return insist(command, isAnswer);
      throw error;
    }
  }

  const startStreaming = () => insist({ cmd: 'start_streaming' }, (header) => header.status === 'start');

  async function slowDown(): Promise<void> {
    if (await lowerBaudRate()) await startStreaming();
  }

  // A break restarts the server, whatever state or baud rate it was left in.
  await setTimeout((await link.sendBreak()) ? 1000 : 50);
  parser = new MessageParser();
  const firstRemedy =
    'Check that it runs the exploration server, at a baud rate of 115200; on an XE125 use the "Enhanced" port. With no RTS and CTS wires, set "rtscts" to false.';
  const { system_info: system } = validate(
    systemSchema,
    await ask({ cmd: 'get_system_info' }, (header) => header.system_info, firstRemedy),
    name,
  );
  const wanted = Math.min(config.baudRate, system.max_baudrate ?? FIRST_BAUD_RATE);
  let baudRate = await firstRateTaken(
    link,
    [wanted, ...LOWER_BAUD_RATES.filter((rate) => rate < wanted)],
    FIRST_BAUD_RATE,
  );
  reportRate(session, wanted, baudRate);
  if (baudRate !== FIRST_BAUD_RATE) {
    await changeBaudRate(baudRate);
    session.onClose(() => changeBaudRate(FIRST_BAUD_RATE));
  }
  const reply = await insist(
    setupCommand(config, plan, system.rss_version),
    (header) => header.metadata && (baudRate === FIRST_BAUD_RATE || fitsPlan(header, plan)),
  );
  const [[metadata]] = validate(setupSchema, reply, name).metadata;
  if (metadata.max_sweep_rate && plan.sweepRateHz > metadata.max_sweep_rate) {
    throw new InputError(
      `${name} manages ${Math.floor(metadata.max_sweep_rate)} sweeps a second with these settings. Raise --prt, or lower --gates or hwaas.`,
    );
  }

  const points = metadata.sweep_data_length;
  const sweeps = Math.ceil(metadata.frame_data_length / points);
  const clock = new A121FrameClock({
    sweeps,
    prtSeconds,
    isContinuous: config.continuousSweeps,
    ticksPerSecond: system.ticks_per_second,
  });
  const ranges = subsweepRanges(
    { start_point: config.startPoint, num_points: points, step_length: config.stepLength },
    metadata.base_step_length_m,
  );
  return {
    description: `Acconeer A121, ${system.rss_version.slice(0, 60)}`,
    fixed: { format: 'ci16_le', channels: 1, sync: 'none' },
    stated: A121_SETTINGS,
    actual: { gates: points, gateRangesMetres: ranges, pulsesPerFrame: config.continuousSweeps ? undefined : sweeps },
    quietSeconds: Math.max(sweeps * prtSeconds, config.frameRateHz && 1 / config.frameRateHz),
    explainSilence: () => LOWER_THE_RATE,
    async start() {
      quality = new LineQuality(4 * sweeps * points + RESULT_HEADER_BYTES);
      readResult = resultReader(quality.counting(session), clock, 4 * sweeps * points);
      session.onClose(() => ask({ cmd: 'stop_streaming' }, (header) => header.status === 'stop', ''));
      session.onClose(() => {
        quality = undefined;
        return slowingDown;
      });
      await startStreaming();
    },
  };
};
