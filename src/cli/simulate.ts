import type { Command } from 'commander';
import { InputError } from '../core/errors.js';
import { checkOutputPaths, writeWholeFile } from '../outputs/output-file.js';
import { sigmfPaths } from '../outputs/sigmf-file.js';
import { withoutUndefined } from '../profile/resolve.js';
import { WAVEFORM_SETTINGS } from '../profile/waveform.js';
import { loadScene, PRESETS } from '../simulate/presets.js';
import { sceneSchema } from '../simulate/scene.js';
import { truthCsv } from '../simulate/truth.js';
import { truthPath, writeScene } from '../simulate/write-scene.js';
import { catchInterrupts } from './interrupt.js';
import { addSettingOptions, numberOption, settingsFrom } from './options.js';
import { report } from './terminal.js';

export function define(program: Command): void {
  const command = program
    .command('simulate')
    .description('write a simulated scene as SigMF, with its truth')
    .argument('[scene]', `a JSON file, or one of ${Object.keys(PRESETS).join(', ')}`, 'neighbour')
    .option('--out <name>', 'writes NAME.sigmf-meta, NAME.sigmf-data and NAME.truth.csv')
    .option('--print', 'print the scene as JSON instead, as a start for your own')
    .addOption(numberOption('--seed <n>', 'seed of the random numbers', 'plain', sceneSchema.shape.seed))
    .addOption(numberOption('--dwells <n>', 'length', 'plain', sceneSchema.shape.dwells));

  addSettingOptions(command, [
    'format',
    'frequencyHz',
    'prtSeconds',
    'secondPrtSeconds',
    'prtMode',
    'longHits',
    'polarisation',
    'channels',
    'gates',
    'gateSpacingMetres',
    'hits',
    ...WAVEFORM_SETTINGS,
  ]).action(async (name: string, options) => {
    const { seed, dwells, out } = options;
    const given = loadScene(name);
    const scene = loadScene({
      ...given,
      ...withoutUndefined({ seed, dwells }),
      radar: { ...given.radar, ...settingsFrom(options) },
    });
    if (options.print) {
      console.log(JSON.stringify(scene, null, 2));
      return;
    }
    if (!out) throw new InputError('Say where to write the scene with --out NAME.');
    const [metaPath, ...others] = sigmfPaths(out);
    checkOutputPaths([metaPath, ...others, truthPath(out)], [name]);
    await writeScene(scene, out, catchInterrupts());
    await writeWholeFile(truthPath(out), truthCsv(scene));
    report(
      `Wrote ${metaPath} and ${truthPath(out)}: ${scene.dwells} dwells of ${scene.radar.hits} hits × ${scene.radar.gates} gates.\n`,
    );
  });
}
