// The header of a NetCDF classic file. Everything in the format is big-endian and padded to four bytes.

const TYPES = {
  byte: { code: 1, bytes: 1 },
  char: { code: 2, bytes: 1 },
  int: { code: 4, bytes: 4 },
  float: { code: 5, bytes: 4 },
  double: { code: 6, bytes: 8 },
} as const;
const [DIMENSION_LIST, VARIABLE_LIST, ATTRIBUTE_LIST] = [10, 11, 12];

export type NetcdfType = keyof typeof TYPES;
/** Numbers take the type of their variable, or are doubles among the global attributes. */
export type Attributes = Record<string, string | number | readonly number[] | undefined>;

export interface Variable {
  readonly name: string;
  readonly type: NetcdfType;
  readonly dimensions: readonly string[];
  readonly attributes?: Attributes;
}

/** By name. The record dimension, which grows, has length 0. */
export type Dimensions = Record<string, number>;

const padded = (bytes: number): number => 4 * Math.ceil(bytes / 4);

/** The size of a variable, or of its share of one record. */
export function sizeOf({ type, dimensions }: Variable, lengths: Dimensions): number {
  return padded(dimensions.reduce((bytes: number, name) => bytes * (lengths[name] || 1), TYPES[type].bytes));
}

export function writeNumber(view: DataView, at: number, type: NetcdfType, value: number): void {
  if (type === 'double') view.setFloat64(at, value);
  else if (type === 'float') view.setFloat32(at, value);
  else if (type === 'byte') view.setInt8(at, value);
  else view.setInt32(at, value);
}

export function encodeNumbers(type: NetcdfType, values: ArrayLike<number>): Buffer {
  const bytes = Buffer.alloc(TYPES[type].bytes * values.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  for (let k = 0; k < values.length; k++) writeNumber(view, k * TYPES[type].bytes, type, values[k]);
  return bytes;
}

const integers = (...values: number[]): Buffer => encodeNumbers('int', values);

function counted(text: string): Buffer {
  const bytes = Buffer.from(text);
  return Buffer.concat([integers(bytes.length), bytes], 4 + padded(bytes.length));
}

const list = (tag: number, entries: Buffer[][]): Buffer =>
  Buffer.concat([integers(entries.length && tag, entries.length), ...entries.flat()]);

function attributeList(attributes: Attributes, numberType: NetcdfType): Buffer {
  const entries = Object.entries(attributes).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (typeof value === 'string') return [[counted(name), integers(TYPES.char.code), counted(value)]];
    const numbers = [value].flat();
    const bytes = encodeNumbers(numberType, numbers);
    return [
      [counted(name), integers(TYPES[numberType].code, numbers.length), Buffer.concat([bytes], padded(bytes.length))],
    ];
  });
  return list(ATTRIBUTE_LIST, entries);
}

/** Its length depends only on the names and attributes, so it can be rewritten in place as the file grows. */
export function encodeHeader(
  records: number,
  lengths: Dimensions,
  attributes: Attributes,
  variables: readonly Variable[],
  offsets: readonly number[],
): Buffer {
  const names = Object.keys(lengths);
  const described = variables.map((variable, k) => [
    counted(variable.name),
    integers(variable.dimensions.length, ...variable.dimensions.map((name) => names.indexOf(name))),
    attributeList(variable.attributes ?? {}, variable.type),
    integers(TYPES[variable.type].code, sizeOf(variable, lengths), offsets[k] ?? 0),
  ]);
  return Buffer.concat([
    Buffer.from('CDF\x01', 'latin1'),
    integers(records),
    list(
      DIMENSION_LIST,
      names.map((name) => [counted(name), integers(lengths[name])]),
    ),
    attributeList(attributes, 'double'),
    list(VARIABLE_LIST, described),
  ]);
}

export function setRecordCount(header: Buffer, records: number): void {
  header.writeInt32BE(records, 4);
}
