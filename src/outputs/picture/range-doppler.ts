import { basename } from 'node:path';
import { unambiguousVelocity } from '../../core/physics.js';
import { counted } from '../../core/quantity.js';
import type { Ray } from '../../core/signal.js';
import { type RangeDoppler, rangeDopplerOf } from '../../moments/spectrum.js';
import type { Output, RunInfo } from '../../pipeline/output.js';
import { Processor } from '../../pipeline/processor.js';
import { renderPng } from '../../plots/png.js';
import { MAP_WIDTH, rangeDopplerFigure } from '../../plots/range-doppler.js';
import { OutputFile } from '../output-file.js';

/** Enough to smooth the noise. Over many more, targets would move. */
const MOST_DWELLS = 16;
const FEWEST_ROWS = 128;

/** The mean range-Doppler map of the first dwells, before cleaning and after. */
export async function openRangeDoppler(path: string, { feed, settings }: RunInfo): Promise<Output> {
  const file = await OutputFile.create(path);
  const processor = new Processor();
  const taken: RangeDoppler[][] = [];
  let first: Ray | undefined;
  const meanOf = (stage: number): RangeDoppler => ({
    ...taken[0][stage],
    powers: taken[0][stage].powers.map(
      (_, cell) => taken.reduce((sum, maps) => sum + maps[stage].powers[cell], 0) / taken.length,
    ),
  });
  return {
    needsIq: true,
    write({ dwell, cleaned, ray }) {
      if (taken.length === MOST_DWELLS) return;
      const stages = [dwell, cleaned ?? dwell].map((samples) => processor.compressed(samples));
      const [{ radar, gates, hits }] = stages;
      first ??= { ...ray, radar, hits, rangeMetres: radar.rangeMetres, nyquistMps: unambiguousVelocity(radar) };
      const maps =
        radar === first.radar
          ? stages.map((samples) => rangeDopplerOf(samples, Math.ceil(gates / MAP_WIDTH), FEWEST_ROWS))
          : [];
      if (maps.length > 0 && maps[0].rows === (taken[0] ?? maps)[0].rows) taken.push(maps);
    },
    async finish(isComplete) {
      const panels = ['Before cleaning', `After detector ${settings.detector}`].map((title, stage) => ({
        title,
        ...meanOf(stage),
      }));
      const title = `${basename(feed.name)}: mean of the first ${counted(taken.length, 'dwell')}, with no clutter filter`;
      if (first) file.writer.write(await renderPng(rangeDopplerFigure(title, first, panels)));
      return file.commit(isComplete);
    },
    abandon: () => file.discard(),
  };
}
