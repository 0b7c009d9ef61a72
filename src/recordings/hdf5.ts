import { resolve } from 'node:path';
import type { Dataset, File } from 'h5wasm/node';
import { InputError } from '../core/errors.js';
import { checkMetadataSize, LIMITS } from '../core/limits.js';
import { parseJson } from '../profile/json-file.js';

type Library = typeof import('h5wasm/node');

/** In a CommonJS bundle the library cannot start, for want of its own URL. Then a copy beside the bundle serves. */
async function loadLibrary(): Promise<Library> {
  const started = async (library: Library): Promise<Library> => library.ready.then(() => library);
  const unbundled = 'h5wasm/node'.slice();
  return import('h5wasm/node')
    .then(started)
    .catch(() => import(unbundled).then(started))
    .catch((cause) => {
      throw new InputError('Reading HDF5 needs h5wasm. Install that package beside the program.', { cause });
    });
}

/** The few things that are needed of an HDF5 file, with errors that name it. */
export class Hdf5File {
  private isOpen = true;

  private constructor(
    readonly path: string,
    private readonly file: File,
    private readonly library: Library,
    private readonly module: Awaited<Library['ready']>,
  ) {}

  static async open(path: string): Promise<Hdf5File> {
    const library = await loadLibrary();
    const module = await library.ready;
    module.activate_throwing_error_handler(); // Otherwise the library prints its errors and carries on.
    return Hdf5File.guarded(path, () => new Hdf5File(path, new library.File(resolve(path), 'r'), library, module));
  }

  private static guarded<Result>(path: string, read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`${path} is a damaged or truncated HDF5 file, and cannot be read.`, { cause: error });
    }
  }

  /** Opens the file for `describe`, and closes it again if that fails. */
  static async read<Result>(path: string, describe: (file: Hdf5File) => Result): Promise<Result> {
    const file = await Hdf5File.open(path);
    try {
      return describe(file);
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** The names in a group; none if there is no such group. */
  children(groupPath: string): string[] {
    const group = this.find(groupPath);
    return group instanceof this.library.Group ? Hdf5File.guarded(this.path, () => group.keys()) : [];
  }

  has(datasetPath: string): boolean {
    return this.find(datasetPath) instanceof this.library.Dataset;
  }

  layout(datasetPath: string): Dataset['metadata'] {
    return Hdf5File.guarded(this.path, () => this.dataset(datasetPath).metadata);
  }

  /** A compressed chunk is unpacked whole, however little of it is read. */
  private checkChunks(datasetPath: string): void {
    const { chunks, size } = this.layout(datasetPath);
    const bytes = chunks?.reduce((product, length) => product * length, size) ?? 0;
    if (bytes > LIMITS.chunkBytes)
      throw new InputError(
        `${this.path} stores ${datasetPath} in chunks of ${bytes} bytes, and the limit is ${LIMITS.chunkBytes}. Save it with smaller ones, as h5repack can.`,
      );
  }

  text(datasetPath: string): string {
    const { total_size, size } = this.layout(datasetPath);
    checkMetadataSize(`${this.path}: ${datasetPath}`, total_size * size);
    const text = Hdf5File.guarded(this.path, () => String(this.dataset(datasetPath).value));
    checkMetadataSize(`${this.path}: ${datasetPath}`, text.length);
    return text;
  }

  json(datasetPath: string): unknown {
    return parseJson(Buffer.from(this.text(datasetPath)), `${this.path}: ${datasetPath}`);
  }

  /** Entries `first` to `end` of a list of numbers or booleans. */
  numbers(datasetPath: string, first: number, end: number): number[] {
    this.checkChunks(datasetPath);
    return Hdf5File.guarded(this.path, () =>
      Array.from(this.dataset(datasetPath).slice([[first, end]]) as ArrayLike<unknown>, Number),
    );
  }

  /** The stored bytes of a block. The library's own `slice` would make an array of every compound element. */
  block(datasetPath: string, offset: number[], count: number[]): Uint8Array {
    const { module } = this;
    this.checkChunks(datasetPath);
    const length = count.reduce((product, size) => product * size, this.layout(datasetPath).size);
    const address = module._malloc(length);
    try {
      return Hdf5File.guarded(this.path, () => {
        const strides = count.map(() => 1n);
        module.get_dataset_data(
          this.file.file_id,
          datasetPath,
          count.map(BigInt),
          offset.map(BigInt),
          strides,
          BigInt(address),
        );
        return module.HEAPU8.slice(address, address + length);
      });
    } finally {
      module._free(address);
    }
  }

  close(): void {
    if (this.isOpen) this.file.close();
    this.isOpen = false;
  }

  private find(path: string): unknown {
    return Hdf5File.guarded(this.path, () =>
      path
        .split('/')
        .filter(Boolean)
        .reduce<unknown>(
          (at, name) => (at instanceof this.library.Group && at.keys().includes(name) ? at.get(name) : undefined),
          this.file,
        ),
    );
  }

  private dataset(path: string): Dataset {
    const dataset = this.find(path);
    if (!(dataset instanceof this.library.Dataset))
      throw new InputError(`${this.path} has no ${path}, which an A121 recording must have.`);
    return dataset;
  }
}
