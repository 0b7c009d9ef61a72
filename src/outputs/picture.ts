import { basename } from 'node:path';
import type { Output, RunInfo } from './output.js';
import { OutputFile } from './output-file.js';
import { renderPng } from './plots/png.js';
import { rangeTimeFigure } from './plots/range-time.js';
import { RayHistory } from './plots/ray-history.js';

/** A range-time picture of power, velocity and flags. */
export async function openPicture(path: string, { feed, settings }: RunInfo): Promise<Output> {
  const file = await OutputFile.create(path);
  const history = new RayHistory();
  return {
    write: ({ ray }) => history.add(ray),
    async finish(isComplete) {
      const title = `${basename(feed.name)}: detector ${settings.detector}, clutter ${settings.clutter}`;
      file.writer.write(await renderPng(rangeTimeFigure(title, [{ history }])));
      return file.commit(isComplete);
    },
    abandon: () => file.discard(),
  };
}
