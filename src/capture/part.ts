import { existsSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { InputError, unwritable } from '../core/errors.js';
import { sigmfPaths } from '../outputs/sigmf-file.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { ByteWriter } from '../recordings/byte-writer.js';
import { type RecordingInfo, SigmfEncoder } from '../recordings/sigmf/encoder.js';
import { DATA, META, STAMPS } from '../recordings/sigmf/metadata.js';

export function checkUnused(stem: string): void {
  const taken = sigmfPaths(stem).find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} exists, and a capture never overwrites. Choose another --out.`);
}

/**
 * One SigMF recording, written so that it opens however the process ends: the metadata is replaced in one step,
 * and a gap reaches the disk before the samples that follow it.
 */
export class CapturePart {
  readonly encoder: SigmfEncoder;
  private stamps: ByteWriter | undefined;
  private isMetadataStale = false;

  private constructor(
    readonly stem: string,
    private readonly data: ByteWriter,
    settings: ResolvedSettings,
    info: RecordingInfo,
  ) {
    this.encoder = new SigmfEncoder(settings, info);
  }

  static async create(stem: string, settings: ResolvedSettings, info: RecordingInfo): Promise<CapturePart> {
    checkUnused(stem);
    const part = new CapturePart(stem, await ByteWriter.open(stem + DATA, 'wx'), settings, info);
    await part.saveMetadata(false).catch(async (error) => {
      await part.remove();
      throw error;
    });
    return part;
  }

  async write(item: Exclude<SourceItem, { kind: 'warning' }>): Promise<void> {
    if (item.kind !== 'bytes') {
      this.encoder.addBreak(item);
      this.refreshMetadata();
      return;
    }
    const isFirst = this.encoder.dataBytes === 0;
    const stampBytes = this.encoder.addSamples(item);
    if (stampBytes) {
      this.stamps ??= await ByteWriter.open(this.stem + STAMPS, 'wx');
      this.stamps.write(stampBytes);
    }
    if (isFirst) this.refreshMetadata(); // The start time and the stamps are known only now.
    this.data.write(item.bytes);
    await this.data.drained();
    await this.stamps?.drained();
  }

  async close(): Promise<void> {
    // Some files, such as pipes, cannot be synced. That loses nothing.
    this.data.after((handle) => handle.datasync().catch(() => {}));
    const failure = (await Promise.allSettled([this.data.close(), this.stamps?.close()])).find(
      ({ status }) => status === 'rejected',
    );
    if (failure?.status === 'rejected') throw failure.reason;
    await this.saveMetadata(true);
  }

  async remove(): Promise<void> {
    await this.data.close().catch(() => {});
    await Promise.all(sigmfPaths(this.stem).map((path) => rm(path, { force: true })));
  }

  /** Gaps that come faster than the disk share one rewrite. */
  private refreshMetadata(): void {
    if (this.isMetadataStale) return;
    this.isMetadataStale = true;
    this.data.after(() => {
      this.isMetadataStale = false;
      return this.saveMetadata(false);
    });
  }

  private async saveMetadata(isFinished: boolean): Promise<void> {
    const path = this.stem + META;
    const draft = `${path}.${process.pid}.tmp`;
    try {
      await writeFile(draft, this.encoder.metadata(isFinished));
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true });
      throw unwritable(path, error);
    }
  }
}
