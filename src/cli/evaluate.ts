import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command, OptionValues } from 'commander';
import { range } from 'd3-array';
import { InputError, unwritable } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { parseQuantity } from '../core/quantity.js';
import { writeWholeFile } from '../outputs/output-file.js';
import { formatRows } from '../outputs/summary.js';
import { renderPng } from '../plots/png.js';
import { validate } from '../profile/validate.js';
import { type Conditions, conditionsSchema, scoreAt } from '../simulate/experiment.js';
import { experimentFigures, histogramsCsv, type Results, scoresCsv } from '../simulate/experiment-report.js';
import { addSettingOptions, numberOption, settingsFrom } from './options.js';
import { clearStatus, report, showStatus } from './terminal.js';

function parseHits(list: string): number[] {
  return list.split(',').flatMap((part) => {
    const [, first, last = first] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last) && Number(last) < LIMITS.hits)) {
      throw new InputError(`--spoiled: cannot read "${part}". Write it like 7-10,19-22.`);
    }
    return range(Number(first), Number(last) + 1);
  });
}

function conditionsFrom(options: OptionValues): Conditions {
  const { frequencyHz, prtSeconds, hits } = settingsFrom(options);
  const { velocity, width, snr, sir, spoiled, phase, cleanAbove, histogramSir, trials, seed, detectors } = options;
  const given = {
    frequencyHz,
    prtSeconds,
    hits,
    phase,
    trials,
    seed,
    velocityMps: velocity,
    widthMps: width,
    snrDb: snr,
    sirsDb: sir,
    spoiledHits: spoiled,
    cleanAboveDb: cleanAbove,
    histogramSirDb: histogramSir,
    detectors: detectors && [...new Set(['none', ...detectors.split(',')])],
  };
  return validate(conditionsSchema, given, 'evaluate');
}

function runExperiment(options: OptionValues): Results {
  const conditions = conditionsFrom(options);
  const thresholds = settingsFrom(options);
  const scores = conditions.sirsDb.flatMap((sirDb, done) => {
    showStatus(done / conditions.sirsDb.length);
    return scoreAt(sirDb, conditions, thresholds);
  });
  const [undisturbed] = scoreAt(Number.POSITIVE_INFINITY, { ...conditions, detectors: ['none'] });
  return { conditions, scores, undisturbed, histograms: scoreAt(conditions.histogramSirDb, conditions, thresholds) };
}

function errorTable({ scores }: Results): string {
  const detectors = [...new Set(scores.map(({ detector }) => detector))];
  return formatRows(
    detectors.map((name) => {
      const worst = scores
        .filter(({ detector }) => detector === name)
        .reduce((a, b) => (b.rmsErrorMps > a.rmsErrorMps ? b : a));
      return [name, `worst error ${worst.rmsErrorMps.toFixed(2)} m/s, at SIR ${worst.sirDb} dB`];
    }),
  );
}

export function define(program: Command): void {
  const { shape } = conditionsSchema;
  const command = program
    .command('evaluate')
    .description('run the experiment of Hattori et al. through the detectors, and draw its figures')
    .option('--out <folder>', 'where to write the figures and their numbers', 'evaluation')
    .option('--detectors <list>', 'which detectors to run, separated by commas (default: all)')
    .option('--sir <list>', 'signal-to-interference ratios in dB (default -100 to 100)', (list) =>
      list.split(',').map((db) => parseQuantity(db, 'decibels', '--sir')),
    )
    .option('--spoiled <list>', 'the spoiled hits, counted from 0 (default 7-10,19-22)', parseHits)
    .option('--phase <kind>', "the interferer's phase: random or steady (default random)")
    .addOption(numberOption('--velocity <m/s>', 'mean velocity of the rain (default 4)', 'velocity'))
    .addOption(numberOption('--width <m/s>', 'spectrum width of the rain (default 4)', 'velocity', shape.widthMps))
    .addOption(numberOption('--snr <dB>', 'signal-to-noise ratio (default 10)', 'decibels', shape.snrDb))
    .addOption(numberOption('--clean-above <dB>', 'the SIR above which hits count as clean (default 20)', 'decibels'))
    .addOption(
      numberOption('--histogram-sir <dB>', 'the SIR of the histograms (default -20)', 'decibels', shape.histogramSirDb),
    )
    .addOption(numberOption('--trials <n>', 'trials at each SIR (default 1000)', 'plain', shape.trials))
    .addOption(numberOption('--seed <n>', 'seed of the random numbers (default 1)', 'plain', shape.seed));

  const settings = [
    'frequencyHz',
    'prtSeconds',
    'hits',
    'thr1Db',
    'thr2Db',
    'thr3Db',
    'thr4Db',
    'alpha',
    'beta',
    'c1Db',
    'c2Db',
  ] as const;
  addSettingOptions(command, settings).action(async (options) => {
    const results = runExperiment(options);
    await mkdir(options.out, { recursive: true }).catch((error) => {
      throw unwritable(options.out, error);
    });
    await writeWholeFile(join(options.out, 'scores.csv'), scoresCsv(results));
    await writeWholeFile(join(options.out, 'histograms.csv'), histogramsCsv(results));
    for (const [name, svg] of experimentFigures(results))
      await writeWholeFile(join(options.out, `${name}.png`), await renderPng(svg));
    clearStatus();
    process.stdout.write(errorTable(results));
    report(`Wrote the figures, scores.csv and histograms.csv to ${options.out}\n`);
  });
}
