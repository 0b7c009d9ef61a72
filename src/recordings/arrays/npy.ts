import { InputError } from '../../core/errors.js';
import { type RecordingFormat, startsWith } from '../format.js';
import { arrayFeed, formatOfParts } from './array-feed.js';

const MOST_HEADER_BYTES = 2 ** 16;

/** NumPy's own format: a Python dictionary as text, then the values. */
export const NPY_FORMAT: RecordingFormat = {
  name: 'a NumPy array',
  extension: '.npy',
  recognises: (head) => startsWith(head, '\x93NUMPY'),
  async open(reader, request) {
    const { name } = reader;
    const lengthBytes = (await reader.read(8))[6] === 1 ? 2 : 4;
    const length = Buffer.concat([await reader.read(lengthBytes)], 4).readUInt32LE();
    const header = length <= MOST_HEADER_BYTES ? (await reader.read(length)).toString('latin1') : '';
    const [, lengths] = /'shape': *\(([\d, L]*)\)/.exec(header) ?? [];
    const [, order] = /'fortran_order': *(True|False)/.exec(header) ?? [];
    if (lengths === undefined || !order) throw new InputError(`${name} is a NumPy file whose header is damaged.`);

    const [, endian, kind, bytes] = /'descr': *'([<>|])([cfiu])(\d+)'/.exec(header) ?? [];
    const isComplex = kind === 'c';
    const format = formatOfParts(isComplex ? 'f' : kind, Number(bytes) / (isComplex ? 2 : 1), endian === '>');
    if (!format)
      throw new InputError(
        `${name} holds a type that is not I/Q. Save I + jQ as complex64, or pairs as floats or integers of up to 32 bits.`,
      );
    const shape = (lengths.match(/\d+/g) ?? []).map(Number);
    const stored = shape.reduce((product, axis) => product * axis, Number(bytes));
    return arrayFeed(
      {
        name,
        description: `NumPy array of ${shape.join(' × ')}`,
        shape: order === 'True' ? shape.toReversed() : shape,
        format,
        isComplex,
        async *pieces() {
          yield* reader.pieces(stored);
          if ((await reader.peek(1)).length > 0)
            throw new InputError(`${name} goes on after its first array. Save one array to a file.`);
        },
        close: () => reader.close(),
      },
      request,
    );
  },
};
