import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { FaultError, InputError, unwritable } from '../core/errors.js';
import { sigmfPaths } from '../outputs/sigmf-file.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { ByteWriter } from '../recordings/byte-writer.js';
import { isHeld, renamePatiently } from '../recordings/rename.js';
import { type RecordingInfo, SigmfEncoder } from '../recordings/sigmf/encoder.js';
import { DATA, META, STAMPS } from '../recordings/sigmf/metadata.js';

const RETRY_MS = 100;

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
  /** When to try again to save metadata that another program was holding. */
  private retryMs = Number.POSITIVE_INFINITY;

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
    // The start time and the stamps are known only with the first samples.
    if (isFirst || performance.now() > this.retryMs) this.refreshMetadata();
    this.data.writeCopy(item.bytes);
    await this.data.drained();
    await this.stamps?.drained();
  }

  note(warning: string): void {
    if (this.encoder.addWarning(warning)) this.refreshMetadata();
  }

  async close(continues = false): Promise<void> {
    this.encoder.continues = continues;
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
    this.retryMs = Number.POSITIVE_INFINITY;
    this.data.after(() => {
      this.isMetadataStale = false;
      // The samples cannot wait for whoever holds the file.
      return this.saveMetadata(false, 0).catch((error) => {
        if (!isHeld(error.cause)) throw error;
        this.retryMs = performance.now() + RETRY_MS;
      });
    });
  }

  private async saveMetadata(isFinished: boolean, retries?: number): Promise<void> {
    const path = this.stem + META;
    const draft = `${path}.${process.pid}.tmp`;
    try {
      await writeFile(draft, this.encoder.metadata(isFinished));
      await renamePatiently(draft, path, retries);
    } catch (error) {
      if (isFinished && isHeld(error))
        throw new FaultError(`Another program holds ${path}. Its final form is in ${draft}: rename that.`, {
          cause: error,
        });
      await rm(draft, { force: true }).catch(() => {});
      throw unwritable(path, error);
    }
  }
}
