import type { Command } from 'commander';
import { InputError } from '../core/errors.js';
import { counted, parseQuantity, type Unit } from '../core/quantity.js';
import { openRadar } from '../sources/open.js';
import { cutFixture } from '../verify/cut.js';
import { catchInterrupts } from './interrupt.js';
import { addSourceOptions, sourceOptionsFrom } from './options.js';
import { report, warn } from './terminal.js';

const spanParser =
  (flag: string, unit: Unit) =>
  (text: string): [number, number] => {
    const ends = text.split(':').map((end) => parseQuantity(end, unit, flag));
    if (ends.length !== 2 || ends[0] > ends[1])
      throw new InputError(`${flag}: cannot read "${text}". Write FROM:TO, the lower first.`);
    return [ends[0], ends[1]];
  };

export function define(program: Command): void {
  const command = program
    .command('cut')
    .description('cut a span of a recording into a small fixture, with a starter case')
    .argument('<input>', 'a recording')
    .requiredOption('--out <name>', 'writes NAME.sigmf-meta, NAME.sigmf-data, NAME.case.json and what they need')
    .option('--time <from:to>', 'such as 12s:13.5s (default: all)', spanParser('--time', 'seconds'))
    .option('--range <from:to>', 'such as 2km:9km (default: all)', spanParser('--range', 'metres'))
    .option('--gate-span <from:to>', 'the same, in gates', spanParser('--gate-span', 'plain'));

  addSourceOptions(command).action(async (input: string, options) => {
    const signal = catchInterrupts();
    const { source } = await openRadar(input, sourceOptionsFrom(options));
    const cut = {
      out: options.out,
      timeSeconds: options.time,
      rangeMetres: options.range,
      gates: options.gateSpan,
      signal,
      onWarning: warn,
    };
    const { casePath, tally } = await cutFixture(source, cut).finally(() => source.close());
    report(
      `Wrote ${casePath}: ${counted(tally.dwells, 'dwell')} of ${counted(tally.lastRay?.rangeMetres.length ?? 0, 'gate')}.\n`,
    );
  });
}
