import { basename } from 'node:path';
import { decibels } from '../../core/physics.js';
import { DopplerSpectra } from '../../moments/spectrum.js';
import type { Output, RunInfo } from '../../pipeline/output.js';
import { Processor } from '../../pipeline/processor.js';
import { motionOf, planFigure, SweepPlan } from '../../plots/plan.js';
import { renderPng } from '../../plots/png.js';
import { rangeTimeFigure } from '../../plots/range-time.js';
import { RayHistory } from '../../plots/ray-history.js';
import { OutputFile } from '../output-file.js';

const FEWEST_POINTS = 256;

/** A plan view or an RHI where the antenna scans, and otherwise power, velocity, flags and quality against range and time. One gate gets traces. */
export async function openPicture(path: string, { feed, settings }: RunInfo): Promise<Output> {
  const file = await OutputFile.create(path);
  const history = new RayHistory();
  const plan = new SweepPlan();
  const processor = new Processor();
  return {
    needsIq: settings.gates === 1,
    write({ dwell, cleaned, ray }) {
      const spectrumOf = () =>
        new DopplerSpectra(processor.compressed(cleaned ?? dwell), FEWEST_POINTS).of(0).map(decibels);
      history.add(
        ray,
        ray.rangeMetres.length === 1 && !ray.radar.blocks && ray.radar.polarisation !== 'alternating'
          ? spectrumOf
          : undefined,
      );
      const motion = motionOf(dwell);
      if (motion.degrees > 0 && !ray.isTransition && ray.rangeMetres[1] > ray.rangeMetres[0])
        plan.add(processor.measure(dwell, settings), ray, motion);
    },
    async finish(isComplete) {
      const title = `${basename(feed.name)}: detector ${settings.detector}, clutter ${settings.clutter}`;
      file.writer.write(await renderPng(plan.isScan ? planFigure(title, plan) : rangeTimeFigure(title, [{ history }])));
      return file.commit(isComplete);
    },
    abandon: () => file.discard(),
  };
}
