import { existsSync, realpathSync } from 'node:fs';
import { FaultError, InputError } from '../core/errors.js';
import type { SourceItem } from '../profile/feed.js';
import { type RecordingInfo, SigmfEncoder } from '../recordings/sigmf/encoder.js';
import { identityOf } from '../recordings/sigmf/identity.js';
import { DATA, META, STAMPS, stemOf } from '../recordings/sigmf/metadata.js';
import { OutputFile } from './output-file.js';

export const sigmfPaths = (name: string): string[] => [META, DATA, STAMPS].map((ending) => stemOf(name) + ending);

/** A SigMF recording written as a result: it replaces an earlier one only when it is whole. */
export class SigmfFile {
  private encoder: SigmfEncoder | undefined;
  private hasStamps = false;

  private constructor(
    private readonly name: string,
    private readonly info: RecordingInfo,
    private readonly meta: OutputFile,
    private readonly data: OutputFile,
    private readonly stamps: OutputFile,
  ) {}

  static async create(name: string, info: RecordingInfo): Promise<SigmfFile> {
    // A link leads to a file whose own metadata lie beside it.
    const stems = sigmfPaths(name).map((path) => stemOf(existsSync(path) ? realpathSync(path) : path));
    const kept = [stemOf(name), ...stems].find((stem) => identityOf(stem + META)?.isOurResult === false);
    if (kept)
      throw new InputError(
        `${kept}${META} is a recording that cannot be made again. Choose another name, or delete it first.`,
      );
    const files: OutputFile[] = [];
    try {
      for (const path of sigmfPaths(name)) files.push(await OutputFile.create(path));
    } catch (error) {
      for (const file of files) await file.discard();
      throw error;
    }
    return new SigmfFile(name, info, files[0], files[1], files[2]);
  }

  /** The first item must be the settings. */
  write(item: SourceItem): void {
    const { encoder } = this;
    if (!encoder) {
      if (item.kind === 'settings') this.encoder = new SigmfEncoder(item.settings, this.info);
    } else if (item.kind === 'bytes') {
      const stampBytes = encoder.addSamples(item);
      this.data.writer.write(item.bytes);
      if (stampBytes) this.stamps.writer.write(stampBytes);
      this.hasStamps ||= stampBytes !== undefined;
    } else if (item.kind === 'settings' && !encoder.accepts(item.settings)) {
      throw new FaultError(
        `${this.name} cannot hold a change in the number of channels, their format or their rate. Use --duration to stop before it.`,
      );
    } else if (item.kind !== 'warning') encoder.addBreak(item);
  }

  async drained(): Promise<void> {
    await this.data.writer.drained();
    await this.stamps.writer.drained();
  }

  /** As `OutputFile.commit`. */
  async commit(isComplete = true): Promise<string | undefined> {
    const { meta, data, stamps } = this;
    meta.writer.write(Buffer.from(this.encoder?.metadata(true) ?? ''));
    // Everything is on disk before any name changes.
    for (const file of [meta, data, stamps]) await file.writer.close();
    if (!this.hasStamps) await stamps.discard();
    if (!isComplete && sigmfPaths(this.name).some((path) => existsSync(path))) return meta.workingPath;
    for (const file of this.hasStamps ? [data, stamps, meta] : [data, meta]) await file.commit();
    return undefined;
  }

  async discard(): Promise<void> {
    for (const file of [this.meta, this.data, this.stamps]) await file.discard();
  }
}
