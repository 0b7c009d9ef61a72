import type { Command } from 'commander';
import * as z from 'zod';
import { radarOf } from '../profile/radar.js';
import { ScopeSession } from '../scope/session.js';
import { openSceneOrInput } from '../simulate/open-played.js';
import { loadScene } from '../simulate/presets.js';
import { catchInterrupts, interrupted } from './interrupt.js';
import { addSourceOptions, numberOption, sourceOptionsFrom } from './options.js';
import { report, warn } from './terminal.js';

const USUAL_PORT = 8750;

export function define(program: Command): void {
  const command = program
    .command('scope')
    .description('watch a device or a recording in the browser, until Ctrl-C')
    .argument('[input]', 'a device address, a recording or a scene (default: a simulated scene)')
    .addOption(
      numberOption(
        '--port <n>',
        `on loopback; 0 takes any that is free (default ${USUAL_PORT})`,
        'plain',
        z.int().min(0).max(65_535),
      ),
    )
    .option('--record-to <folder>', "where the page's Record button writes", '.');

  addSourceOptions(command).action(async (input: string | undefined, options) => {
    catchInterrupts();
    const played = input ?? { ...loadScene('neighbour'), dwells: Number.MAX_SAFE_INTEGER };
    const open = () =>
      openSceneOrInput(played, {
        reconnectSeconds: Number.POSITIVE_INFINITY,
        ...sourceOptionsFrom(options),
        realtime: true,
      });
    const source = await open();
    const session = new ScopeSession(source, {
      reopen: input === '-' ? undefined : open,
      folder: options.recordTo,
      onWarning: warn,
    });
    try {
      radarOf(source.settings, source.feed.name, source.feed.hints);
      const { serveScope } = await import('../scope/server.js');
      const server = await serveScope(session, options.port ?? USUAL_PORT);
      report(`Open ${server.url}  (Ctrl-C stops)\n`);
      await Promise.race([interrupted(), session.run().then(interrupted)]).finally(() => server.close());
    } finally {
      await session.close();
    }
  });
}
