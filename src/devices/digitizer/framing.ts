import * as z from 'zod';

export const FIELD_BYTES = { u8: 1, i8: 1, u16: 2, i16: 2, u32: 4, i32: 4, u64: 8, f32: 4, f64: 8 } as const;
export const CHECKSUM_BYTES = {
  crc32: 4,
  'crc32-stm32': 4,
  'crc16-ccitt': 2,
  'crc16-xmodem': 2,
  'crc16-modbus': 2,
  crc8: 1,
  sum8: 1,
  sum16: 2,
  xor8: 1,
} as const;

const keysOf = <Table extends object>(table: Table) => Object.keys(table) as (keyof Table & string)[];

export const hexSchema = z
  .string()
  .max(1024)
  .regex(/^\s*([0-9a-f]{2}\s*)+$/i, 'must be pairs of hex digits, such as "a5 5a"');
export const hexBytes = (hex = ''): Buffer => Buffer.from(hex.replace(/\s/g, ''), 'hex');

const type = z.enum(keysOf(FIELD_BYTES));
const unsigned = z.enum(['u8', 'u16', 'u32', 'u64']);

const fieldSchema = z.discriminatedUnion('field', [
  z.strictObject({
    field: z.literal('counter'),
    type: unsigned,
    step: z.int().min(1).default(1).describe('What it gains each frame.'),
    modulus: z.int().min(2).optional().describe('How many values it has, where it wraps before its type does.'),
  }),
  z.strictObject({
    field: z.literal('length'),
    type: unsigned,
    counts: z.enum(['payloadBytes', 'frameBytes', 'gates']).default('payloadBytes'),
  }),
  z.strictObject({
    field: z.enum(['time', 'azimuth', 'elevation']),
    type,
    scale: z.number().positive().default(1).describe('Seconds or degrees for each count.'),
  }),
  z.strictObject({ field: z.literal('skip'), bytes: z.int().min(1).max(1024) }),
]);

const byteOrder = z.enum(['little', 'big']);
const coverage = {
  from: z.enum(['sync', 'header', 'payload']).default('sync').describe('The first part of the frame that it covers.'),
  byteOrder: byteOrder.optional().describe("Where it is not the header's."),
};
const crcValue = z
  .int()
  .min(0)
  .max(2 ** 32 - 1);

const checksumSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.enum(keysOf(CHECKSUM_BYTES)), ...coverage }),
  z.strictObject({
    type: z.literal('crc'),
    width: z.literal([8, 16, 24, 32]),
    polynomial: crcValue.describe('Not reflected, and without its top bit.'),
    initial: crcValue.default(0),
    reflectIn: z.boolean().default(false),
    reflectOut: z.boolean().optional().describe('By default, as reflectIn.'),
    xorOut: crcValue.default(0),
    wordBytes: z
      .literal([1, 2, 4])
      .default(1)
      .describe('It takes little-endian words of this size, each from its top byte.'),
    ...coverage,
  }),
]);

const framingKeys = z.strictObject({
  encoding: z
    .enum(['none', 'slip', 'cobs', 'text'])
    .default('none')
    .describe('How frames are told apart, where their length does not do it.'),
  sync: hexSchema.optional().describe('The bytes that begin every frame, in the order in which they are sent.'),
  trailer: hexSchema.optional().describe('The bytes that end every frame, after any checksum.'),
  byteOrder: byteOrder.default('little').describe('Of the header and the checksum. The samples follow "format".'),
  header: z
    .array(fieldSchema)
    .max(32)
    .default([])
    .refine((fields) => {
      const names = fields.map(({ field }) => field).filter((name) => name !== 'skip');
      return new Set(names).size === names.length;
    }, 'names a field twice'),
  pulses: z.int().min(1).max(65_536).default(1).describe('Pulses in each frame.'),
  channelLayout: z
    .enum(['interleaved', 'blocks'])
    .default('interleaved')
    .describe('blocks: each pulse has all of H, then all of V.'),
  samples: z
    .int()
    .min(1)
    .max(2 ** 20)
    .optional()
    .describe('Of each channel in each frame, where that is not whole pulses.'),
  packedBits: z.literal([12, 24]).optional().describe('Values of this size with no bits between them.'),
  iqLayout: z
    .enum(['interleaved', 'blocks'])
    .default('interleaved')
    .describe('blocks: each pulse of each channel has all of I, then all of Q.'),
  iqOrder: z.enum(['iq', 'qi']).default('iq'),
  checksum: checksumSchema.optional(),
});

export const framingSchema = framingKeys
  .refine(
    ({ encoding, checksum, packedBits }) => encoding !== 'text' || !(checksum || packedBits),
    'in text can have no "checksum" or "packedBits"',
  )
  .refine(
    ({ samples, pulses, header }) => !samples || (pulses === 1 && !header.some((field) => 'scale' in field)),
    'with "samples" can have no "pulses", time or angles',
  )
  .refine(
    ({ checksum }) =>
      checksum?.type !== 'crc' ||
      Math.max(checksum.polynomial, checksum.initial, checksum.xorOut) < 2 ** checksum.width,
    'has a CRC with a value wider than its "width"',
  );

export type Framing = z.output<typeof framingSchema>;
export type HeaderField = Framing['header'][number];
export type Checksum = z.output<typeof checksumSchema>;
export type ChecksumType = keyof typeof CHECKSUM_BYTES;
