import * as z from 'zod';

export const FIELD_BYTES = { u8: 1, i8: 1, u16: 2, i16: 2, u32: 4, i32: 4, u64: 8, f32: 4, f64: 8 } as const;
export const CHECKSUM_BYTES = {
  crc32: 4,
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
export const hexBytes = (hex: string): Buffer => Buffer.from(hex.replace(/\s/g, ''), 'hex');

const type = z.enum(keysOf(FIELD_BYTES));
const unsigned = z.enum(['u8', 'u16', 'u32', 'u64']);

const fieldSchema = z.discriminatedUnion('field', [
  z.strictObject({ field: z.literal('counter'), type: unsigned }).describe('Goes up by one each frame, and wraps.'),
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

export const framingSchema = z.strictObject({
  sync: hexSchema.describe('The bytes that begin every frame, in the order in which they are sent.'),
  byteOrder: z
    .enum(['little', 'big'])
    .default('little')
    .describe('Of the header and the checksum. The samples follow "format".'),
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
  checksum: z
    .strictObject({
      type: z.enum(keysOf(CHECKSUM_BYTES)),
      from: z
        .enum(['sync', 'header', 'payload'])
        .default('sync')
        .describe('The first part of the frame that it covers.'),
    })
    .optional(),
});

export type Framing = z.output<typeof framingSchema>;
export type HeaderField = Framing['header'][number];
export type ChecksumType = keyof typeof CHECKSUM_BYTES;
