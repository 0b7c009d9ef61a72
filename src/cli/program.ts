import { Command, CommanderError } from 'commander';
import { InputError, PulsepairError } from '../core/errors.js';
import { VERSION } from '../core/package-files.js';
import { ClosedPipeError } from '../outputs/standard-output.js';
import { interruption } from './interrupt.js';
import { clearStatus } from './terminal.js';

/** Each is loaded only when it is named, so that one command does not pay for the others' start-up. */
const COMMANDS: Record<string, () => Promise<{ define(program: Command): void }>> = {
  process: () => import('./process.js'),
  capture: () => import('./capture.js'),
  inspect: () => import('./inspect.js'),
  devices: () => import('./devices.js'),
  emulate: () => import('./emulate.js'),
  verify: () => import('./verify.js'),
  cut: () => import('./cut.js'),
  scope: () => import('./scope.js'),
  simulate: () => import('./simulate.js'),
  evaluate: () => import('./evaluate.js'),
  demo: () => import('./demo.js'),
};

function exitStatusOf(error: unknown, isDebugging: boolean): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof ClosedPipeError) return 0;
  clearStatus();
  if (interruption.aborted && error === interruption.reason) {
    console.error('pulsepair: interrupted. Unfinished outputs were removed.');
    return 130;
  }
  if (isDebugging) console.error(error);
  else if (error instanceof PulsepairError) console.error(`pulsepair: ${error.message}`);
  else console.error(`pulsepair: ${error}. This is a bug; --debug shows where.`);
  return error instanceof InputError ? 2 : 1;
}

async function run(): Promise<void> {
  const program = new Command('pulsepair')
    .description('Raw radar I/Q in, interference removed, pulse-pair velocities out.')
    .version(VERSION)
    .option('--debug', 'show a stack trace with an error')
    .exitOverride();

  // A reader that has gone, as in `| head`, is no reason to crash.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  try {
    const named = process.argv[2];
    const loaders = Object.hasOwn(COMMANDS, named) ? [COMMANDS[named]] : Object.values(COMMANDS);
    for (const load of loaders) (await load()).define(program);
    await program.parseAsync();
  } catch (error) {
    process.exitCode = exitStatusOf(error, program.opts().debug);
  }
}

void run();
