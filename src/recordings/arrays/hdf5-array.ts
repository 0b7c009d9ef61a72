// A plain array in an HDF5 file, which is also what MATLAB's version 7.3 writes.
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../core/errors.js';
import type { Feed } from '../../profile/feed.js';
import { chooseEntry } from '../entries.js';
import type { OpenRequest } from '../format.js';
import type { Hdf5File } from '../hdf5.js';
import { DIGITAL_RF_REMEDY } from '../refused.js';
import { arrayFeed, formatOfParts } from './array-feed.js';

const MOST_MEMBERS = 2000;
const PIECE_BYTES = 2 ** 20;
const [INTEGER, FLOAT] = [0, 1];

type Layout = ReturnType<Hdf5File['layout']>;

/** Links can form a loop, which the limit also ends. MATLAB keeps what belongs to cells under "#refs#". */
function datasetsOf(file: Hdf5File): string[] {
  const paths = file.children('').filter((name) => !name.startsWith('#'));
  for (const path of paths) {
    if (paths.length > MOST_MEMBERS)
      throw new InputError(`${file.path} holds over ${MOST_MEMBERS} members. Name the array with --entry.`);
    for (const name of file.children(path)) paths.push(`${path}/${name}`);
  }
  return paths.filter((path) => file.has(path));
}

const formatOfPart = ({
  type,
  size,
  signed,
  littleEndian,
}: Pick<Layout, 'type' | 'size' | 'signed' | 'littleEndian'>) =>
  (type === INTEGER || type === FLOAT) && (littleEndian || size === 1)
    ? formatOfParts(type === FLOAT ? 'f' : signed ? 'i' : 'u', size)
    : undefined;

/** HDF5 has no complex type of old, so h5py and MATLAB write a pair of named members. */
function complexFormatOf({ compound_type, size }: Layout) {
  const [real, imaginary, ...others] = compound_type?.members ?? [];
  const isPair =
    imaginary && others.length === 0 && /^(r,i|re,im|real,imag|i,q)$/i.test(`${real.name},${imaginary.name}`);
  const isPacked = isPair && real.offset === 0 && imaginary.offset === real.size && size === 2 * real.size;
  return isPacked && formatOfPart(real) === formatOfPart(imaginary) ? formatOfPart(real) : undefined;
}

/** Blocks of about a megabyte in the order of storage, however long any one axis is. */
async function* blocksOf(
  file: Hdf5File,
  path: string,
  shape: number[],
  size: number,
  outer: number[] = [],
): AsyncGenerator<Uint8Array> {
  const [length, ...inner] = shape.slice(outer.length);
  const rowBytes = inner.reduce((product, axis) => product * axis, size);
  const step = Math.ceil(PIECE_BYTES / rowBytes);
  for (let first = 0; first < length; first += step) {
    if (rowBytes > PIECE_BYTES) yield* blocksOf(file, path, shape, size, [...outer, first]);
    else {
      await setImmediate();
      yield file.block(
        path,
        [...outer, first, ...inner.map(() => 0)],
        [...outer.map(() => 1), Math.min(step, length - first), ...inner],
      );
    }
  }
}

export function hdf5ArrayFeed(file: Hdf5File, request: OpenRequest): Feed {
  const name = file.path;
  if (file.has('rf_data_index') || /(drf|dmd)_properties\.h5$/.test(name))
    throw new InputError(
      `${name} is part of a Digital RF recording, which pulsepair does not read. ${DIGITAL_RF_REMEDY}.`,
    );
  const entry = request.entry?.replace(/^\//, '');
  const arrays = (entry && file.has(entry) ? [entry] : datasetsOf(file)).filter(
    (path) => file.layout(path).shape?.length,
  );
  const complex = arrays.filter((path) => complexFormatOf(file.layout(path)));
  const choices =
    complex.length > 0 && !request.realPairs ? complex : arrays.filter((path) => formatOfPart(file.layout(path)));
  const isPaired = (path: string): boolean =>
    complex.includes(path) || file.layout(path).shape?.at(-1) === 2 || path === entry;
  const usable = choices.filter((path) => request.realPairs || isPaired(path));
  if (usable.length === 0)
    throw new InputError(`${name} is HDF5, but neither an A121 recording nor one with a little-endian complex array.`);
  const path = chooseEntry(name, 'arrays', new Map(usable.map((each) => [each, each])), entry);
  const layout = file.layout(path);
  const shape = layout.shape ?? [];
  const complexFormat = complexFormatOf(layout);
  return arrayFeed(
    {
      name,
      description: `HDF5 array ${path} of ${shape.join(' × ')}`,
      shape,
      format: complexFormat ?? formatOfPart(layout) ?? 'cf32_le',
      isComplex: complexFormat !== undefined,
      pieces: () => blocksOf(file, path, shape, layout.size),
      close: () => file.close(),
    },
    request,
  );
}
