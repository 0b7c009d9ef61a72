// MATLAB's files up to version 7. A complex matrix is all its real parts and then all its imaginary ones, so two
// readers go through it side by side, and nothing is held whole.
import { InputError } from '../../core/errors.js';
import { bytesOf } from '../../core/iq.js';
import type { Feed } from '../../profile/feed.js';
import type { ByteReader } from '../byte-reader.js';
import { chooseEntry } from '../entries.js';
import type { OpenRequest } from '../format.js';
import { inflated } from '../inflate.js';
import { arrayFeed } from './array-feed.js';

const HEADER_BYTES = 128;
const MATRIX = 14;
const COMPRESSED = 15;
const COMPLEX_BIT = 0x800;
const MOST_VARIABLES = 10_000;
const MOST_FIELD_BYTES = 256;
const PIECE_SAMPLES = 2 ** 15;

/** By a data element's type. MATLAB may store doubles in any of them that loses nothing. */
const STORED: Record<
  number,
  [bytes: number, read: (view: DataView, at: number, isLittle: boolean) => number] | undefined
> = {
  1: [1, (view, at) => view.getInt8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, isLittle) => view.getInt16(at, isLittle)],
  4: [2, (view, at, isLittle) => view.getUint16(at, isLittle)],
  5: [4, (view, at, isLittle) => view.getInt32(at, isLittle)],
  6: [4, (view, at, isLittle) => view.getUint32(at, isLittle)],
  7: [4, (view, at, isLittle) => view.getFloat32(at, isLittle)],
  9: [8, (view, at, isLittle) => view.getFloat64(at, isLittle)],
};

/** By a matrix's class. */
const CLASSES = {
  6: ['cf32_le', Float32Array],
  7: ['cf32_le', Float32Array],
  8: ['ci8', Int8Array],
  9: ['cu8', Uint8Array],
  10: ['ci16_le', Int16Array],
  11: ['cu16_le', Uint16Array],
  12: ['ci32_le', Int32Array],
} as const;

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const damaged = (name: string): InputError => new InputError(`${name} is a damaged or truncated MATLAB file.`);

/** A run of data elements: each a type, a size and its bytes. */
class Elements {
  constructor(
    readonly reader: ByteReader,
    readonly isLittle: boolean,
  ) {}

  /** Up to four bytes may be packed into the tag, whose first word then holds the size as well. */
  async tag(): Promise<{ type: number; size: number; padding: number }> {
    const first = await this.word();
    if (first >>> 16) return { type: first & 0xffff, size: first >>> 16, padding: -(first >>> 16) & 3 };
    const size = await this.word();
    return { type: first, size, padding: -size & 7 };
  }

  async field(): Promise<Buffer> {
    const { size, padding } = await this.tag();
    if (size > MOST_FIELD_BYTES) throw damaged(this.reader.name);
    return (await this.exactly(size + padding)).subarray(0, size);
  }

  async words(): Promise<number[]> {
    const bytes = await this.field();
    return Array.from({ length: bytes.length >> 2 }, (_, k) => viewOf(bytes).getUint32(4 * k, this.isLittle));
  }

  async exactly(count: number): Promise<Buffer> {
    const bytes = await this.reader.read(count);
    if (bytes.length < count) throw damaged(this.reader.name);
    return bytes;
  }

  private async word(): Promise<number> {
    return viewOf(await this.exactly(4)).getUint32(0, this.isLittle);
  }
}

interface Variable {
  readonly name: string;
  readonly dimensions: number[];
  readonly kind: (typeof CLASSES)[keyof typeof CLASSES];
  /** Opens it at its real parts. */
  open(): Promise<Elements>;
}

/** Reads up to the values. Undefined for anything but a complex matrix of a known class. */
async function readHeading(elements: Elements, isCompressed: boolean): Promise<Omit<Variable, 'open'> | undefined> {
  if (isCompressed && (await elements.tag()).type !== MATRIX) return undefined;
  const [flags] = await elements.words();
  const kind = CLASSES[(flags & 0xff) as keyof typeof CLASSES];
  if (!(flags & COMPLEX_BIT && kind)) return undefined;
  return { kind, dimensions: await elements.words(), name: (await elements.field()).toString('latin1') };
}

async function listVariables(reader: ByteReader, again: () => ByteReader, opened: ByteReader[]): Promise<Variable[]> {
  const file = new Elements(reader, (await reader.read(HEADER_BYTES)).toString('latin1', HEADER_BYTES - 2) === 'IM');
  const variables: Variable[] = [];
  for (let count = 0; (await reader.peek(8)).length === 8; count++) {
    if (count === MOST_VARIABLES) throw new InputError(`${reader.name} holds over ${MOST_VARIABLES} variables.`);
    const { type, size } = await file.tag();
    const start = reader.position;
    const enter = (): Elements => {
      const body = again().section(start, size);
      opened.push(type === COMPRESSED ? inflated(body, 'zlib') : body);
      return new Elements(opened[opened.length - 1], file.isLittle);
    };
    const heading =
      size > 0 && [MATRIX, COMPRESSED].includes(type) && (await readHeading(enter(), type === COMPRESSED));
    for (const each of opened.splice(1)) each.close();
    const open = async (): Promise<Elements> => {
      const elements = enter();
      await readHeading(elements, type === COMPRESSED);
      return elements;
    };
    if (heading) variables.push({ ...heading, open });
    await reader.skip(size);
  }
  return variables;
}

async function* interleaved({ dimensions, kind: [, Values], open }: Variable): AsyncGenerator<Uint8Array> {
  const total = dimensions.reduce((product, length) => product * length, 1);
  const parts = [await open(), await open()];
  const real = await parts[1].tag();
  await parts[1].reader.skip(real.size + real.padding);
  const tags = [await parts[0].tag(), await parts[1].tag()];
  for (let done = 0; done < total; done += PIECE_SAMPLES) {
    const count = Math.min(PIECE_SAMPLES, total - done);
    const values = new Values(2 * count);
    for (const [part, elements] of parts.entries()) {
      const [bytes, read] = STORED[tags[part].type] ?? [];
      if (!bytes || !read || tags[part].size !== bytes * total) throw damaged(elements.reader.name);
      const view = viewOf(await elements.exactly(bytes * count));
      for (let k = 0; k < count; k++) values[2 * k + part] = read(view, bytes * k, elements.isLittle);
    }
    yield bytesOf(values);
  }
  // The checksum of a compressed variable is at its end.
  await parts[1].reader.skip(Number.POSITIVE_INFINITY);
}

export async function openMat5(reader: ByteReader, again: () => ByteReader, request: OpenRequest): Promise<Feed> {
  const { name } = reader;
  const opened = [reader];
  const close = (): void => {
    for (const each of opened.splice(0)) each.close();
  };
  try {
    const variables = await listVariables(reader, again, opened);
    if (variables.length === 0)
      throw new InputError(
        `${name} holds no complex array outside a struct or a cell. Save complex(I, Q) as a variable.`,
      );
    const variable = chooseEntry(
      name,
      'complex arrays',
      new Map(variables.map((each) => [each.name, each])),
      request.entry,
    );
    const { dimensions, kind } = variable;
    const description = `MATLAB array ${variable.name} of ${dimensions.join(' × ')}`;
    const pieces = () => interleaved(variable);
    return arrayFeed(
      { name, description, shape: dimensions.toReversed(), format: kind[0], isComplex: true, pieces, close },
      request,
    );
  } catch (error) {
    close();
    throw error;
  }
}
