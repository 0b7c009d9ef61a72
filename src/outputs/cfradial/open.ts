import type { Ray } from '../../core/signal.js';

import type { Output, RunInfo } from '../../pipeline/output.js';
import { checkOutputPaths, OutputFile } from '../output-file.js';
import { MOST_FILE_BYTES, VolumeFile } from './volume-file.js';

/** How long a ray may be on disk before the header owns up to it. */
const HEADER_INTERVAL_MS = 200;

/** CfRadial as NAME.nc, going on in NAME-0002.nc, … when the geometry changes or a file is full. */
export async function openCfRadial(path: string, run: RunInfo, mostBytes = MOST_FILE_BYTES): Promise<Output> {
  const files = [await OutputFile.create(path, { isReadableThroughout: true })];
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
    volume ??= new VolumeFile(files[files.length - 1].writer, ray, run);
    volume.add(ray);
    headerTimer ??= setTimeout(updateHeader, HEADER_INTERVAL_MS);
  }

  async function startNextFile(): Promise<void> {
    updateHeader();
    volume = undefined;
    await files[files.length - 1].writer.close();
    const next = path.replace(/(?=\.nc$)/i, `-${String(files.length + 1).padStart(4, '0')}`);
    checkOutputPaths([next], run.feed.paths ?? []);
    files.push(await OutputFile.create(next, { isReadableThroughout: true }));
    run.onWarning?.(`${path} goes on in numbered files, because the geometry changed or the file was full.`);
  }

  async function drained(): Promise<void> {
    for (const ray of waiting.splice(0)) {
      if (!volume?.accepts(ray, mostBytes)) await startNextFile();
      add(ray);
    }
    await files[files.length - 1].writer.drained();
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
      const keptAs = [];
      for (const file of files) keptAs.push(await file.commit(isComplete));
      return keptAs.filter(Boolean).join(', ') || undefined;
    },
    async abandon() {
      clearTimeout(headerTimer);
      for (const file of files) await file.discard();
    },
  };
}
