import type { Command, OptionValues } from 'commander';
import * as z from 'zod';
import { Capture, type CapturePlan, type Position } from '../capture/capture.js';
import { nothingCaptured, openForCapture } from '../capture/start.js';
import { InputError } from '../core/errors.js';
import { counted, formatQuantity, parseQuantity } from '../core/quantity.js';
import { parseAddress } from '../devices/catalogue.js';
import { describeCounts, formatRows } from '../outputs/summary.js';
import { prtOf } from '../profile/radar.js';
import { validate } from '../profile/validate.js';
import { META } from '../recordings/sigmf/metadata.js';
import type { ByteSource } from '../sources/byte-source.js';
import { catchInterrupts, signalReceived } from './interrupt.js';
import { addSourceOptions, numberOption, repeatable, sourceOptionsFrom, threadsOption } from './options.js';
import { report, showStatus, warn } from './terminal.js';

const STATUS_INTERVAL_MS = 250;

function parsePosition(text: string): Position {
  const parts = text.split(',').map((part) => parseQuantity(part, 'plain', '--position'));
  const [latitudeDeg, longitudeDeg, altitudeMetres] = parts;
  if (!(parts.length <= 3 && Math.abs(latitudeDeg) <= 90 && Math.abs(longitudeDeg) <= 180)) {
    throw new InputError(
      `--position: cannot read "${text}". Write latitude,longitude in degrees, then metres if you like: 52.2,-1.5,80.`,
    );
  }
  return { latitudeDeg, longitudeDeg, altitudeMetres };
}

function parseRotation(text: string): Pick<CapturePlan, 'rotateBytes' | 'rotateSeconds'> {
  if (!/(B|s|min|h)$/.test(text))
    throw new InputError(`--rotate: cannot read "${text}". Give a size or a time with its unit, like 2GB or 10min.`);
  const value = validate(
    z.number().positive(),
    parseQuantity(text, text.endsWith('B') ? 'bytes' : 'seconds', '--rotate'),
    '--rotate',
  );
  return text.endsWith('B') ? { rotateBytes: value } : { rotateSeconds: value };
}

function statusLine({ meter, isLocked }: Capture, { feed }: ByteSource): string {
  const lock = isLocked === undefined ? [] : [isLocked ? 'locked' : 'NO LOCK'];
  return [
    `${(meter.seconds || 0).toFixed(0)} s`,
    feed.health?.isConnected !== false ? formatQuantity(meter.rate, 'S/s', 3) : 'WAITING FOR DEVICE',
    `${Number.isFinite(meter.levelDb) ? meter.levelDb.toFixed(0) : '-'} dBFS`,
    `${meter.clippedSamples} clipped`,
    ...lock,
    counted(meter.gapCount, 'gap'),
    formatQuantity(meter.bytes, 'B', 3),
  ].join('  ');
}

function stopReason(
  { meter }: Capture,
  { feed }: ByteSource,
  { duration, size }: OptionValues,
  hasFailed: boolean,
): string {
  const signal = signalReceived();
  if (signal) return `by ${signal}`;
  if (hasFailed) return feed.health?.isLost ? 'with the device lost' : 'by the fault below';
  const isAtLimit =
    (size !== undefined && meter.bytes > 0.99 * size) || (duration !== undefined && meter.seconds > 0.99 * duration);
  if (!feed.isLive && !isAtLimit) return 'at the end of the input';
  if (feed.isLive && !feed.health?.isCutOff) return 'by the device, which ended its stream';
  const isSizeNearer =
    meter.bytes / (size ?? Number.POSITIVE_INFINITY) > meter.seconds / (duration ?? Number.POSITIVE_INFINITY);
  return isSizeNearer || duration === undefined ? 'at --size' : 'at --duration';
}

function summary({ meter, stems, processingSummary }: Capture, { feed }: ByteSource, stopped: string): string {
  const gaps = describeCounts(meter.gaps);
  const more = stems.length > 1 ? ` to ${stems.at(-1)}${META}` : '';
  const recording = formatRows([
    [
      'Recorded',
      `${counted(meter.samples, 'sample')}, ${formatQuantity(meter.bytes, 'B', 3)}, ${formatQuantity(meter.seconds || 0, 's', 4)}`,
    ],
    ['Clipped', counted(meter.clippedSamples, 'sample')],
    ['Gaps', gaps ? `${gaps}; ${counted(meter.lostSamples, 'sample')} known to be lost` : 'none'],
    ['Harmless', describeCounts(feed.health?.incidents ?? {})],
    ['Stopped', stopped],
    ['Written', `${stems[0]}${META}${more}`],
  ]);
  return processingSummary.length > 0 ? `${recording}\n${formatRows(processingSummary)}` : recording;
}

async function capture(address: string, options: OptionValues): Promise<void> {
  const signal = catchInterrupts({ outlivesHangUp: true });
  if (address !== '-') parseAddress(address); // A file is copied, not captured.
  const sourceOptions = { maxBytes: options.size, ...sourceOptionsFrom(options) };
  const source = await openForCapture(address, options.out, options.process !== undefined, sourceOptions);

  const showsLock = process.stderr.isTTY && source.settings.sync === 'burst' && prtOf(source.settings) !== undefined;
  const { out, position, description, threads } = options;
  const run = new Capture(source, {
    out,
    position,
    description,
    threads,
    signal,
    ...options.rotate,
    process: options.process ?? (showsLock ? [] : undefined),
    onWarning: warn,
  });
  const ticker = setInterval(() => showStatus(Number.NaN, () => statusLine(run, source)), STATUS_INTERVAL_MS);
  let hasFailed = true;
  try {
    await run.run();
    hasFailed = false;
  } finally {
    clearInterval(ticker);
    if (run.stems.length > 0) report(summary(run, source, stopReason(run, source, options, hasFailed)));
  }
  if (run.stems.length === 0) throw nothingCaptured(source);
}

export function define(program: Command): void {
  const command = program
    .command('capture')
    .description("record a device's samples as SigMF, until --duration, --size or Ctrl-C")
    .argument('<device>', 'a device address, as `pulsepair devices` lists them, or - for standard input')
    .requiredOption('--out <name>', 'writes NAME.sigmf-meta and NAME.sigmf-data')
    .addOption(numberOption('--size <bytes>', 'stop at this size, such as 500MB', 'bytes', z.number().positive()))
    .option('--rotate <size|time>', 'start NAME-0002, NAME-0003, … after each 2GB or 10min, say', parseRotation)
    .option('--position <lat,lon[,metres]>', 'where the radar is', parsePosition)
    .option('--description <text>', 'a note to keep in the metadata')
    .option('--process <file>', 'also process, into a file as `process --out` would; repeatable', repeatable)
    .addOption(threadsOption());
  addSourceOptions(command).action(capture);
}
