import type { Command } from 'commander';
import { InputError } from '../core/errors.js';
import { unambiguousVelocity } from '../core/physics.js';
import { counted, formatQuantity } from '../core/quantity.js';
import { isDeviceAddress } from '../devices/catalogue.js';
import { figureRows } from '../measurements/figures.js';
import { describeCounts, formatRows, type Row } from '../outputs/summary.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import { prtOf, radarOf } from '../profile/radar.js';
import type { ByteSource } from '../sources/byte-source.js';
import { openBytes } from '../sources/open.js';
import { type Survey, survey } from '../sources/survey.js';
import { catchInterrupts, interruption } from './interrupt.js';
import { addSourceOptions, sourceOptionsFrom } from './options.js';
import { clearStatus, showStatus, warn } from './terminal.js';

const quantity = (value: number | undefined, symbol: string): string | undefined =>
  value ? formatQuantity(value, symbol) : undefined;
const level = (db: number): string => (Number.isFinite(db) ? `${db.toFixed(1)} dB` : 'none');

function describePeriod(samples: number, rate: number): string {
  const count = `${Number(samples.toFixed(2))} samples`;
  return rate ? `${formatQuantity(samples / rate, 's', 5)} (${count})` : count;
}

function processingRows({ settings, feed }: ByteSource, samples: number): Row[] {
  try {
    const radar = radarOf(settings, 'It', feed.hints);
    const { rangeMetres, hits } = radar;
    const span = [rangeMetres[0], rangeMetres[(radar.compression?.gates ?? rangeMetres.length) - 1]];
    return [
      ['Range', span.some(Number.isNaN) ? undefined : span.map((range) => formatQuantity(range, 'm', 4)).join(' to ')],
      [
        'Pulses',
        settings.sync === 'none' ? `${Math.floor(samples / (settings.gates ?? 1))}, in dwells of ${hits}` : undefined,
      ],
      ['Nyquist velocity', `${Number(unambiguousVelocity(radar).toPrecision(4))} m/s`],
    ];
  } catch (error) {
    if (error instanceof InputError) return [['To process', error.message]];
    throw error;
  }
}

function describe(source: ByteSource, found: Survey): Row[] {
  const { settings, feed } = source;
  const gaps = describeCounts(found.gaps);
  return [
    ['Recording', feed.description],
    ['Start', feed.startTime === undefined ? undefined : new Date(1000 * feed.startTime).toISOString()],
    ['Samples', `${found.samples} of ${settings.format} in ${counted(settings.channels, 'channel')}`],
    ['Duration', quantity(found.samples / samplesPerSecond(settings), 's')],
    ['Sample rate', quantity(settings.sampleRateHz, 'S/s')],
    ['Frequency', quantity(settings.frequencyHz, 'Hz')],
    ['PRT', quantity(prtOf(settings), 's')],
    ['Second PRT', quantity(settings.secondPrtSeconds, 's')],
    ['PRT mode', settings.secondPrtSeconds ? (settings.prtMode ?? 'staggered') : undefined],
    ['Polarisation', settings.polarisation],
    ['Gates', settings.gates?.toString()],
    [
      'Repeats every',
      found.periodsSamples.map((period) => describePeriod(period, samplesPerSecond(settings))).join('; also ') ||
        'no pulse train found',
    ],
    [
      'Power',
      `mean ${level(found.meanPowerDb)}, peak ${level(found.peakPowerDb)}, DC offset ${level(found.dcOffsetDb)}`,
    ],
    ...figureRows({ ...found.figures, dcOffsetDb: undefined }),
    ['Clipped', counted(found.clippedSamples, 'sample')],
    ['Invalid', found.invalidSamples > 0 ? counted(found.invalidSamples, 'sample') : undefined],
    ['Gaps', gaps ? `${gaps}; ${counted(found.lostSamples, 'sample')} known to be lost` : 'none'],
    ['Harmless', describeCounts(feed.health?.incidents ?? {})],
    ...(feed.health?.misfits ?? []).map((misfit): Row => ['Frames', misfit]),
    ...processingRows(source, found.samples),
  ];
}

export function define(program: Command): void {
  const command = program
    .command('inspect')
    .description('describe a recording')
    .argument('<input>', 'a recording, - for standard input, or a device, of which it reads a second')
    .option('--json', 'print JSON');

  addSourceOptions(command).action(async (input: string, options) => {
    const durationSeconds = options.duration ?? (isDeviceAddress(input) ? 1 : undefined);
    const source = await openBytes(input, { ...sourceOptionsFrom(options), durationSeconds });
    catchInterrupts().addEventListener('abort', () => source.close());
    const { feed, settings } = source;
    const total = (feed.sampleBytes ?? Number.POSITIVE_INFINITY) / bytesPerInstant(settings);
    const found = await survey(source, warn, (samples) => showStatus(samples / total));
    clearStatus();
    interruption.throwIfAborted();
    if (found.samples === 0) throw new InputError(`${feed.name} is empty: it holds no samples.`);
    const facts = {
      description: feed.description,
      startTime: feed.startTime,
      settings,
      ...found,
      ...found.figures,
      figures: undefined,
      incidents: feed.health?.incidents,
      frameMisfits: feed.health?.misfits,
      periodsSeconds: found.periodsSamples.map((period) => period / samplesPerSecond(settings)),
    };
    process.stdout.write(options.json ? `${JSON.stringify(facts, null, 2)}\n` : formatRows(describe(source, found)));
  });
}
