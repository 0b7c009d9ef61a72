import type { Ray } from '../../core/signal.js';

import type { Output, RunInfo } from '../../pipeline/output.js';
import { NumberedFiles } from '../numbered-files.js';
import { MOST_FILE_BYTES, VolumeFile } from './volume-file.js';

/** How long a ray may be on disk before the header owns up to it. */
const HEADER_INTERVAL_MS = 200;

/** CfRadial as NAME.nc, going on in NAME-0002.nc, … with each volume, or when the gates move or a file is full. */
export async function openCfRadial(path: string, run: RunInfo, mostBytes = MOST_FILE_BYTES): Promise<Output> {
  const files = await NumberedFiles.create(path, run.feed.paths, { isReadableThroughout: true });
  /** Rays that wait for the next file to be opened. */
  const waiting: Ray[] = [];
  let volume: VolumeFile | undefined;
  let headerTimer: NodeJS.Timeout | undefined;

  function updateHeader(): void {
    clearTimeout(headerTimer);
    headerTimer = undefined;
    volume?.updateHeader();
  }

  function add(ray: Ray): void {
    volume ??= new VolumeFile(files.current, ray, run);
    volume.add(ray);
    headerTimer ??= setTimeout(updateHeader, HEADER_INTERVAL_MS);
  }

  async function startNextFile(ray: Ray): Promise<void> {
    updateHeader();
    const isNewVolume = !Object.is(ray.volume, volume?.lastRay.volume);
    volume = undefined;
    await files.next();
    run.onWarning?.(
      `${path} goes on in numbered files, ${isNewVolume ? 'one for each volume' : 'because the geometry changed or the file was full'}.`,
    );
  }

  async function drained(): Promise<void> {
    for (const ray of waiting.splice(0)) {
      if (!volume?.accepts(ray, mostBytes)) await startNextFile(ray);
      add(ray);
    }
    await files.writer.drained();
  }

  return {
    write({ ray }) {
      if (waiting.length > 0 || volume?.accepts(ray, mostBytes) === false) waiting.push(ray);
      else add(ray);
    },
    drained,
    async finish(isComplete) {
      await drained();
      updateHeader();
      return files.commit(isComplete);
    },
    async abandon() {
      clearTimeout(headerTimer);
      await files.discard();
    },
  };
}
