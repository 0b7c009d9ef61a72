import type { Command } from 'commander';
import { packageFile } from '../core/package-files.js';
import { fold } from '../core/physics.js';
import type { Ray } from '../core/signal.js';
import { DETECTOR_NAMES, type DetectorName } from '../interference/catalogue.js';
import { writeWholeFile } from '../outputs/output-file.js';
import { formatRows, percent } from '../outputs/summary.js';
import { runToOutputs } from '../pipeline/run.js';
import { renderPng } from '../plots/png.js';
import { rangeTimeFigure } from '../plots/range-time.js';
import { RayHistory } from '../plots/ray-history.js';
import { DEFAULT_SETTINGS } from '../profile/settings.js';
import { loadScene } from '../simulate/presets.js';
import { truthOf } from '../simulate/truth.js';
import { openBytes } from '../sources/open.js';

const SCENE = 'neighbour';

/** Over the gates that have an echo. A missing velocity counts as a whole Nyquist velocity. */
function rmsErrorMps(rays: readonly Ray[], trueMps: Float64Array): number {
  const errors = rays.flatMap(({ velocityMps, nyquistMps }) =>
    [...trueMps].flatMap((truth, gate) => {
      if (Number.isNaN(truth)) return [];
      return Number.isNaN(velocityMps[gate]) ? nyquistMps : fold(velocityMps[gate] - truth, nyquistMps);
    }),
  );
  return Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
}

async function replay(detector: DetectorName) {
  const rays: Ray[] = [];
  const history = new RayHistory();
  const source = await openBytes(packageFile(`fixtures/${SCENE}`), { settings: { detector } });
  const tally = await runToOutputs(source, [
    { write: ({ ray }) => rays.push(ray) },
    { write: ({ ray }) => history.add(ray) },
  ]);
  return { detector, rays, history, flaggedShare: tally.flaggedShare };
}

export function define(program: Command): void {
  program
    .command('demo')
    .description("replay rain under a neighbouring radar's pulses through every detector")
    .option('--out <file>', 'the before-and-after picture', 'pulsepair-demo.png')
    .action(async ({ out }) => {
      const scene = loadScene(SCENE);
      const truth = truthOf(scene);
      const runs = [];
      for (const detector of DETECTOR_NAMES) runs.push(await replay(detector));

      const rows = runs.map(({ detector, rays, flaggedShare }) => {
        const error = `${rmsErrorMps(rays, truth.velocityMps).toFixed(2)} m/s`;
        return [detector, `${error.padEnd(20)}${percent(flaggedShare)}`] as const;
      });
      console.log(
        `${scene.description} (simulated)\n\n${formatRows([['Detector', 'RMS velocity error  Samples flagged'], ...rows])}`,
      );

      const panels = runs
        .filter(({ detector }) => detector === 'none' || detector === DEFAULT_SETTINGS.detector)
        .map(({ detector, history }) => ({ history, title: detector === 'none' ? 'Before' : `After ${detector}` }));
      await writeWholeFile(
        out,
        await renderPng(rangeTimeFigure(`${scene.description} (simulated)`, panels, truth.velocityMps)),
      );
      console.log(`Before and after: ${out}`);
    });
}
