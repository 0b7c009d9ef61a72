import type { SourceItem } from '../pipeline/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { type RecordingInfo, SigmfEncoder } from '../recordings/sigmf/encoder.js';
import { DATA, META, STAMPS, stemOf } from '../recordings/sigmf/metadata.js';
import { OutputFile, writeWholeFile } from './output-file.js';

export const sigmfPaths = (name: string): string[] => [META, DATA, STAMPS].map((ending) => stemOf(name) + ending);

/** A SigMF recording written as a result: it replaces an earlier one only when it is whole. */
export class SigmfFile {
  private constructor(
    private readonly stem: string,
    readonly encoder: SigmfEncoder,
    private readonly data: OutputFile,
    private readonly stamps: OutputFile,
  ) {}

  private hasStamps = false;

  static async create(name: string, settings: ResolvedSettings, info: RecordingInfo): Promise<SigmfFile> {
    const stem = stemOf(name);
    return new SigmfFile(
      stem,
      new SigmfEncoder(settings, info),
      await OutputFile.create(stem + DATA),
      await OutputFile.create(stem + STAMPS),
    );
  }

  write(item: SourceItem): void {
    if (item.kind === 'bytes') {
      const stampBytes = this.encoder.addSamples(item);
      this.data.writer.write(item.bytes);
      if (stampBytes) this.stamps.writer.write(stampBytes);
      this.hasStamps ||= stampBytes !== undefined;
    } else if (item.kind !== 'warning') this.encoder.addBreak(item);
  }

  async drained(): Promise<void> {
    await this.data.writer.drained();
    await this.stamps.writer.drained();
  }

  async commit(): Promise<void> {
    // Everything is on disk before any name changes.
    await this.data.writer.close();
    await this.stamps.writer.close();
    await writeWholeFile(this.stem + META, this.encoder.metadata(true));
    await this.data.commit();
    await (this.hasStamps ? this.stamps.commit() : this.stamps.discard());
  }

  async discard(): Promise<void> {
    await this.data.discard();
    await this.stamps.discard();
  }
}
