import { readlinkSync, realpathSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { InputError, unwritable } from '../core/errors.js';
import { ByteWriter } from '../recordings/byte-writer.js';
import { renamePatiently } from '../recordings/rename.js';

function statOrNothing(path: string) {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

const MOST_LINKS = 40;

/** Where a file that does not exist yet would be, if its name is a link. */
function linkedTarget(path: string, depth = 0): string {
  let link: string;
  try {
    link = readlinkSync(path);
  } catch {
    return path;
  }
  if (depth === MOST_LINKS) throw new InputError(`Cannot write ${path}: its links form a loop.`);
  return linkedTarget(resolve(realpathSync(dirname(path)), link), depth + 1);
}

/** The same for every name of one file, links included. */
function identityOf(path: string): string {
  const stats = statOrNothing(path);
  return stats?.isFile() ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** Refuses an output that is an input, or that is named twice. */
export function checkOutputPaths(outputs: readonly string[], inputs: readonly string[]): void {
  const taken = new Map(inputs.map((path) => [identityOf(path), 'an input']));
  for (const path of outputs) {
    const role = taken.get(identityOf(path));
    if (role) throw new InputError(`${path} is already ${role} of this run. Choose another name for the output.`);
    taken.set(identityOf(path), 'an output');
  }
}

/** A result that takes its name only when it is whole, so that a failed run leaves any earlier one as it was. */
export class OutputFile {
  private constructor(
    readonly writer: ByteWriter,
    private readonly target: string,
    readonly workingPath: string,
    private readonly isOurs = true,
  ) {}

  /** A file that is readable throughout has its name from the start, unless an earlier result has it. */
  static async create(path: string, { isReadableThroughout = false } = {}): Promise<OutputFile> {
    const stats = statOrNothing(path);
    // A pipe or a device has no earlier result to protect, and must not be replaced by a file.
    if (stats && !stats.isFile()) return new OutputFile(await ByteWriter.open(path, 'w'), path, path, false);
    const target = stats ? realpathSync(path) : linkedTarget(path);
    if (!stats && isReadableThroughout)
      return new OutputFile(await ByteWriter.open(target, 'wx', path), target, target);
    const extension = extname(target);
    const workingPath = `${target.slice(0, target.length - extension.length)}.partial-${process.pid}${extension}`;
    return new OutputFile(await ByteWriter.open(workingPath, 'wx', path), target, workingPath);
  }

  /** An incomplete result replaces no earlier one. It keeps its working name, which is returned. */
  async commit(isComplete = true): Promise<string | undefined> {
    await this.writer.close();
    if (this.workingPath === this.target) return undefined;
    if (!isComplete && statOrNothing(this.target)) return this.workingPath;
    await renamePatiently(this.workingPath, this.target).catch((error) => {
      throw unwritable(this.target, error);
    });
    return undefined;
  }

  async discard(): Promise<void> {
    await this.writer.close().catch(() => {});
    if (this.isOurs) await rm(this.workingPath, { force: true });
  }
}

export async function writeWholeFile(path: string, contents: string | Uint8Array): Promise<void> {
  const file = await OutputFile.create(path);
  file.writer.write(typeof contents === 'string' ? Buffer.from(contents) : contents);
  try {
    await file.commit();
  } catch (error) {
    await file.discard();
    throw error;
  }
}
