// Pulse compression of the dwell in a workspace. It comes after the detector, since it would spread a spike.
import { QUALITY } from '../../core/quality.js';
import type { Compression, Radar, Ray } from '../../core/signal.js';
import type { Workspace } from '../../kernels/workspace.js';
import { type CompressionFilter, filterFor } from './filter.js';

/** What one sample passes on to every gate whose echo covers it. */
const SPREADING_BITS = QUALITY.interference | QUALITY.clipped;

export interface Compressor extends CompressionFilter {
  /** The radar as it is afterwards: with every gate of the dwell, and with those of the ray. */
  readonly wholeRadar: Radar;
  readonly rayRadar: Radar;
  readonly blindGates: number;
}

export function compressorFor(before: Radar, compression: Compression): Compressor {
  const filter = filterFor(compression, before.noiseCorrelation);
  const { compression: _done, noiseDb, dbzOffsetDb, dbz0Db, noiseGainDb = 0, ...radar } = before;
  const wholeRadar = {
    ...radar,
    noiseDb: noiseDb?.map((db) => db + filter.noiseGainDb),
    noiseGainDb: noiseGainDb + filter.noiseGainDb,
    dbzOffsetDb: dbzOffsetDb === undefined ? undefined : dbzOffsetDb - filter.rainGainDb,
    dbz0Db: dbz0Db === undefined ? undefined : dbz0Db + filter.noiseGainDb - filter.rainGainDb,
  };
  const rayRadar = { ...wholeRadar, rangeMetres: radar.rangeMetres.slice(0, compression.gates) };
  return { ...filter, wholeRadar, rayRadar, blindGates: compression.blindGates };
}

/** Gates whose echo runs past the last sample come out empty, and so missing. */
export function compress(workspace: Workspace, { correlation, blindGates }: Compressor): void {
  const { hits, gates, stride, quality, kernels, scratch } = workspace;
  const wholeGates = Math.max(0, gates - correlation.taps + 1);
  workspace.hasSummedGroups = false;
  for (const { i, q } of workspace.channels) {
    const rows = { i: i.byteOffset, q: q.byteOffset, rows: hits, rowBytes: 4 * stride, sampleBytes: 4, length: gates };
    correlation.ofRows(kernels, scratch.compression, rows);
    for (const plane of [i, q])
      for (let row = 0; row < hits * stride; row += stride) plane.fill(0, row + wholeGates, row + gates);
  }
  if (workspace.isWeighted) kernels.spreadWeights(workspace.weightsAddress, correlation.taps);
  kernels.spreadBits(quality.byteOffset, gates, correlation.taps, SPREADING_BITS);
  kernels.markAll(quality.byteOffset, Math.min(gates, blindGates), QUALITY.blind);
  kernels.markAll(quality.byteOffset + wholeGates, gates - wholeGates, QUALITY.blind);
}

/** Leaves off the gates that were cut only to hold the end of the last echo. */
export function cropped(ray: Ray, { rayRadar: radar }: Compressor): Ray {
  const { rangeMetres } = radar;
  const fields = Object.entries(ray).flatMap(([name, values]) =>
    values instanceof Float32Array || values instanceof Uint8Array
      ? [[name, values.subarray(0, rangeMetres.length)]]
      : [],
  );
  return { ...ray, ...Object.fromEntries(fields), radar, rangeMetres };
}
