import type { Command } from 'commander';
import { portSchema, startScope, USUAL_PORT } from '../scope/open.js';
import { openSceneOrInput } from '../simulate/open-played.js';
import { loadScene } from '../simulate/presets.js';
import { catchInterrupts, interrupted } from './interrupt.js';
import { addSourceOptions, numberOption, sourceOptionsFrom } from './options.js';
import { report, warn } from './terminal.js';

export function define(program: Command): void {
  const command = program
    .command('scope')
    .description('watch a device or a recording in the browser, until Ctrl-C')
    .argument('[input]', 'a device address, a recording or a scene (default: a simulated scene)')
    .addOption(
      numberOption('--port <n>', `on loopback; 0 takes any that is free (default ${USUAL_PORT})`, 'plain', portSchema),
    )
    .option('--record-to <folder>', "where the page's Record button writes", '.');

  addSourceOptions(command).action(async (input: string | undefined, options) => {
    catchInterrupts();
    const played = input ?? { ...loadScene('neighbour'), dwells: Number.MAX_SAFE_INTEGER };
    const { port, recordTo } = options;
    const scope = await startScope((chosen) => openSceneOrInput(played, chosen), input !== '-', {
      ...sourceOptionsFrom(options),
      port,
      recordTo,
      onWarning: warn,
    });
    report(`Open ${scope.url}  (Ctrl-C stops)\n`);
    await Promise.race([interrupted(), scope.ended.then(interrupted)]).finally(() => scope.close());
  });
}
