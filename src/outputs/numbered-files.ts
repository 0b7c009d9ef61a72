import { extname } from 'node:path';
import type { ByteWriter } from '../recordings/byte-writer.js';
import { checkOutputPaths, OutputFile } from './output-file.js';

type Options = Parameters<typeof OutputFile.create>[1];

/** NAME, and then NAME-0002, NAME-0003, … They all take their names, or are discarded, together. */
export class NumberedFiles {
  private constructor(
    private readonly files: OutputFile[],
    private readonly path: string,
    private readonly inputs: readonly string[],
    private readonly options: Options,
  ) {}

  static async create(path: string, inputs: readonly string[] = [], options?: Options): Promise<NumberedFiles> {
    return new NumberedFiles([await OutputFile.create(path, options)], path, inputs, options);
  }

  get current(): OutputFile {
    return this.files[this.files.length - 1];
  }

  get writer(): ByteWriter {
    return this.current.writer;
  }

  async next(): Promise<void> {
    await this.writer.close();
    const extension = extname(this.path);
    const path = `${this.path.slice(0, -extension.length)}-${String(this.files.length + 1).padStart(4, '0')}${extension}`;
    checkOutputPaths([path], this.inputs);
    this.files.push(await OutputFile.create(path, this.options));
  }

  async commit(isComplete: boolean): Promise<string | undefined> {
    const keptAs = [];
    for (const file of this.files) keptAs.push(await file.commit(isComplete));
    return keptAs.filter(Boolean).join(', ') || undefined;
  }

  async discard(): Promise<void> {
    for (const file of this.files) await file.discard();
  }
}
