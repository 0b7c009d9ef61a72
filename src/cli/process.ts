import type { Command } from 'commander';
import { counted } from '../core/quantity.js';
import { OUTPUT_EXTENSIONS } from '../outputs/catalogue.js';
import { describeCounts, formatRows, summaryRows } from '../outputs/summary.js';
import { writeSource } from '../outputs/write.js';
import type { Tally } from '../pipeline/tally.js';
import { openRadar } from '../sources/open.js';
import { catchInterrupts } from './interrupt.js';
import { addSourceOptions, repeatable, sourceOptionsFrom, threadsOption } from './options.js';
import { report, showStatus, warn } from './terminal.js';

export function define(program: Command): void {
  const command = program
    .command('process')
    .description('turn I/Q into velocities')
    .argument('<input...>', 'recordings or a folder of them, - for standard input, or a device address')
    .option(
      '--out <file>',
      `where to write: ${OUTPUT_EXTENSIONS.join(', ')}, or - for CSV on standard output; repeatable`,
      repeatable,
    )
    .option('--realtime', 'replay at the recorded pace')
    .addOption(threadsOption())
    .option('--quiet', 'print no summary');

  addSourceOptions(command).action(async (inputs: string[], options) => {
    const signal = catchInterrupts({ outlivesHangUp: true });
    const { source } = await openRadar(inputs, sourceOptionsFrom(options));
    const paths: string[] = options.out ?? (process.stdout.isTTY ? [] : ['-']);
    const { sampleBytes = Number.NaN } = source.feed;
    let soFar: Tally | undefined;
    function onProgress(tally: Tally): void {
      soFar = tally;
      showStatus(source.feed.shareRead?.() ?? tally.bytes / sampleBytes, () => counted(tally.dwells, 'dwell'));
    }
    const tally = await writeSource(source, paths, {
      signal,
      threads: options.threads,
      onWarning: warn,
      onProgress,
    }).catch((error) => {
      // What a device gave before it failed is kept, so its losses must be told.
      if (source.feed.isLive && soFar?.dwells && !options.quiet)
        report(formatRows(summaryRows(soFar, source.settings)));
      throw error;
    });
    const written = paths.filter((path) => path !== '-').join(', ') || undefined;
    const rows = [
      ...summaryRows(tally, source.settings),
      ['Harmless', describeCounts(source.feed.health?.incidents ?? {})] as const,
      ['Written', paths.length > 0 ? written : 'nothing; add --out FILE.csv or --out FILE.png'] as const,
    ];
    report(options.quiet ? '' : formatRows(rows));
  });
}
