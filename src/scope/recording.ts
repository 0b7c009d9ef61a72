import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Recorder } from '../capture/recorder.js';
import { sigmfPaths } from '../outputs/sigmf-file.js';
import type { ItemClock } from '../pipeline/item-clock.js';
import type { Feed, SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';

function unusedStem(folder: string): string {
  const stem = join(folder, `scope-${new Date().toISOString().replace(/[-:]|\..*/g, '')}Z`);
  for (let attempt = 1; ; attempt++) {
    const candidate = attempt === 1 ? stem : `${stem}_${attempt}`;
    if (!sigmfPaths(candidate).some((path) => existsSync(path))) return candidate;
  }
}

/** A capture that joins a stream already running, at the start of the next pulse. */
export class JoinedRecording {
  readonly stem: string;
  private recorder: Recorder | undefined;

  constructor(
    folder: string,
    private readonly feed: Feed,
    private readonly settings: ResolvedSettings,
  ) {
    this.stem = unusedStem(folder);
  }

  /** `clock` must not have followed the item yet. */
  async write(item: SourceItem, clock: ItemClock): Promise<void> {
    if (this.recorder) return this.recorder.write(item);
    if (item.kind !== 'bytes') return;
    const skipped = clock.toBoundary(0, Math.ceil);
    if (skipped >= clock.samplesIn(item)) return;
    this.recorder = await Recorder.open(
      { feed: this.feed, settings: this.settings },
      { stem: this.stem, startSeconds: clock.seconds || 0 },
    );
    await this.recorder.write(clock.split(item, skipped)[1]);
  }

  /** Returns whether anything was written. */
  async close(): Promise<boolean> {
    await this.recorder?.close();
    return Boolean(this.recorder?.stems.length);
  }
}
