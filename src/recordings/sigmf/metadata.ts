import * as z from 'zod';
import { InputError } from '../../core/errors.js';
import { GAP_CAUSES } from '../../core/events.js';
import { LIMITS } from '../../core/limits.js';
import { SAMPLE_FORMATS, type SampleFormat } from '../../core/sample-format.js';
import { STAMP_NAMES } from '../../core/stamps.js';
import { settingsSchema } from '../../profile/settings.js';
import { validate } from '../../profile/validate.js';

export const META = '.sigmf-meta';
export const DATA = '.sigmf-data';
export const STAMPS = '.pulse-stamps';
export const EXTENSION = { name: 'pulsepair', version: '1.2.0', optional: true } as const;

/** The name that the files of a recording share. */
export const stemOf = (path: string): string => path.replace(/\.sigmf-(meta|data)$/, '');

const count = z.int().min(0);

const geolocationSchema = z
  .looseObject({ coordinates: z.array(z.number()).min(2) })
  .optional()
  .catch(undefined);

const captureSchema = z.looseObject({
  'core:sample_start': count,
  'core:global_index': count.optional(),
  'core:header_bytes': count.optional(),
  'core:frequency': z.number().optional(),
  'core:datetime': z.string().optional(),
  'core:geolocation': geolocationSchema,
  'pulsepair:gap': z
    .looseObject({ cause: z.enum(GAP_CAUSES).catch('lost'), resumeSeconds: z.number().optional() })
    .optional(),
  'pulsepair:settings': settingsSchema.optional(),
});

const extensionsSchema = z
  .array(z.looseObject({ name: z.string(), version: z.string(), optional: z.boolean() }))
  .optional();

const metadataSchema = z.looseObject({
  global: z.looseObject({
    'core:datatype': z.string(),
    'core:description': z.string().optional(),
    'core:sample_rate': settingsSchema.shape.sampleRateHz,
    'core:num_channels': z.int().min(1).max(LIMITS.storedChannels).optional(),
    'core:offset': count.optional(),
    'core:dataset': z
      .string()
      .regex(/^[^/\\]+$/, 'must be a bare file name')
      .optional(),
    'core:trailing_bytes': count.optional(),
    'core:geolocation': geolocationSchema,
    'core:metadata_only': z.boolean().optional(),
    'radar:prf': z.number().positive().optional().catch(undefined),
    'sdrangel:rx_bits': z.literal([16, 24]).optional().catch(undefined),
    'pulsepair:settings': settingsSchema.optional(),
    'pulsepair:start_seconds': z.number().min(0).optional(),
    'pulsepair:continues': z.boolean().optional(),
    'pulsepair:warnings': z.array(z.string()).optional(),
    'pulsepair:sample_count': count.optional(),
    'pulsepair:stamps': z.array(z.enum(STAMP_NAMES)).min(1).max(STAMP_NAMES.length).optional(),
    'pulsepair:scene': z.unknown().optional(),
  }),
  captures: z.array(captureSchema).default([]),
});

export type Capture = z.output<typeof captureSchema>;
export type Metadata = z.output<typeof metadataSchema>;

const outlineSchema = z.looseObject({
  global: z.looseObject({ 'core:datatype': z.string(), 'core:extensions': extensionsSchema }),
});

function formatOf(datatype: string, name: string): SampleFormat {
  const format = SAMPLE_FORMATS.find((known) => known === datatype.replace(/(?<=8)_[lb]e$/, ''));
  if (!format)
    throw new InputError(
      `${name} has the unknown core:datatype "${datatype}". Use one of ${SAMPLE_FORMATS.join(', ')}.`,
    );
  return format;
}

export function parseMetadata(json: unknown, name: string): { metadata: Metadata; format: SampleFormat } {
  const { global } = validate(outlineSchema, json, name);
  const format = formatOf(global['core:datatype'], name);
  for (const extension of global['core:extensions'] ?? []) {
    if (
      extension.name === EXTENSION.name &&
      Number.parseInt(extension.version, 10) > Number.parseInt(EXTENSION.version, 10)
    ) {
      throw new InputError(`${name} uses version ${extension.version} of the pulsepair extension. Upgrade pulsepair.`);
    }
    if (extension.name !== EXTENSION.name && !extension.optional) {
      throw new InputError(`${name} requires the SigMF extension "${extension.name}", which pulsepair does not know.`);
    }
  }
  const metadata = validate(metadataSchema, json, name);
  if (metadata.global['core:metadata_only']) throw new InputError(`${name} is metadata only: it has no samples.`);
  const starts = metadata.captures.map((capture) => capture['core:sample_start']);
  if (starts.some((start, k) => start < starts[k - 1])) {
    throw new InputError(`${name}: captures must be sorted by core:sample_start.`);
  }
  return { metadata, format };
}

/** Unix seconds. `Date` keeps only milliseconds, so the fraction is read apart. */
export function parseDatetime(text: string | undefined): number | undefined {
  const [, whole, fraction = '', zone = 'Z'] =
    /^(.{10}[T ]\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-][\d:]+)?$/i.exec(text ?? '') ?? [];
  const seconds = Date.parse(`${whole}${zone}`) / 1000 + Number(`0${fraction}`);
  return Number.isNaN(seconds) ? undefined : seconds;
}

export function formatDatetime(unixSeconds: number): string {
  const micros = Math.round(unixSeconds * 1e6);
  const whole = Math.floor(micros / 1e6);
  return `${new Date(whole * 1000).toISOString().slice(0, -5)}.${String(micros - whole * 1e6).padStart(6, '0')}Z`;
}
