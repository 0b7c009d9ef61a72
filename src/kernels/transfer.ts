import { type Arrays, FRESH } from '../core/arena.js';
import { bytesOf, copyBytes, fullScale, type Iq } from '../core/iq.js';
import { QUALITY } from '../core/quality.js';
import type { CleanedDwell, Dwell } from '../core/signal.js';
import { floatsOf } from './stream.js';
import { type Address, engineHolding, STAGING, STAGING_PIECE_BYTES } from './wasm.js';
import type { Planes, Shape, Workspace } from './workspace.js';

const PROBES = 31;
/** What the decode kernels multiply integers by. */
const INTEGER_GAIN = 2 ** 16;

/**
 * A power of two near the size of the larger samples. Floats come in any unit, and dividing by this keeps their
 * powers within single precision while changing no digit. A percentile, because one sample may be wild.
 */
function typicalSize(iq: Float32Array): number {
  const exponents: number[] = [];
  const spacing = Math.ceil(iq.length / PROBES);
  for (let start = 0; start < iq.length; start += spacing) {
    let k = start;
    while (k < start + spacing && iq[k] === 0) k++;
    const exponent = Math.round(Math.log2(Math.abs(iq[k])));
    if (Number.isFinite(exponent)) exponents.push(exponent);
  }
  const exponent = exponents.sort((a, b) => a - b)[Math.floor(0.75 * (exponents.length - 1))] ?? 0;
  return 2 ** Math.max(-120, Math.min(120, exponent));
}

/** Decodes `rows` hits that are like `iq`, from `source` to the planes at `offset`. Returns whether a sample may be invalid. */
function decodeRows(
  workspace: Workspace,
  iq: Iq,
  source: Address,
  rows: number,
  { i, q }: Planes,
  offset: number,
): boolean {
  const { kernels, quality, scale } = workspace;
  if (iq instanceof Float32Array)
    return kernels.decodeFloat32(source, rows, i.byteOffset + offset, q.byteOffset + offset, 1 / scale);
  const decode = iq instanceof Int8Array ? kernels.decodeInt8 : kernels.decodeInt16;
  decode(source, rows, i.byteOffset + offset, q.byteOffset + offset, quality.byteOffset, QUALITY.clipped);
  return false;
}

function decodeByStaging(workspace: Workspace, iq: Iq, planes: Planes): boolean {
  const { hits, gates, stride, engine } = workspace;
  const bytes = bytesOf(iq);
  const hitBytes = 2 * gates * iq.BYTES_PER_ELEMENT;
  const hitsPerPiece = Math.ceil(STAGING_PIECE_BYTES / hitBytes);
  let mayBeInvalid = false;
  for (let hit = 0; hit < hits; hit += hitsPerPiece) {
    const rows = Math.min(hitsPerPiece, hits - hit);
    copyBytes(bytes.subarray(hit * hitBytes, (hit + rows) * hitBytes), engine.staging);
    if (decodeRows(workspace, iq, STAGING, rows, planes, 4 * hit * stride)) mayBeInvalid = true;
  }
  return mayBeInvalid;
}

function decodeChannel(workspace: Workspace, iq: Iq, planes: Planes): void {
  const mayBeInvalid =
    engineHolding(iq) === workspace.engine
      ? decodeRows(workspace, iq, iq.byteOffset, workspace.hits, planes, 0)
      : decodeByStaging(workspace, iq, planes);
  if (mayBeInvalid)
    workspace.invalidSamples += workspace.kernels.blankInvalidGates(planes.i.byteOffset, planes.q.byteOffset);
}

/** Calls back with the start of each hit in a dwell's arrays and in the workspace's. */
function forEachHit({ hits, gates, stride }: Workspace, visit: (packed: number, padded: number) => void): void {
  for (let hit = 0; hit < hits; hit++) visit(hit * gates, hit * stride);
}

/** Flags the hits that the source marked as unusable, and gives them no weight. */
export function excludeUnusableHits(workspace: Workspace, { stamps }: Dwell): void {
  if (!stamps.unusable?.includes(1)) return;
  const {
    gates,
    stride,
    channels: [{ flags, weights }],
  } = workspace;
  workspace.hasFlags = true;
  if (!workspace.isWeighted) workspace.kernels.resetWeights(weights.byteOffset);
  workspace.isWeighted = true;
  workspace.hasSummedGroups = false;
  stamps.unusable.forEach((isUnusable, hit) => {
    if (isUnusable !== 1) return;
    flags.fill(1, hit * stride, hit * stride + gates);
    weights.fill(0, hit * stride, hit * stride + gates);
  });
}

export function shapeOf({ hits, gates, channels, radar: { prtSeconds, longPrtSeconds } }: Dwell): Shape {
  return {
    hits,
    gates,
    channelCount: channels.length,
    intervalRatio: longPrtSeconds ? longPrtSeconds / prtSeconds : 1,
  };
}

/** The workspace must have the dwell's shape. */
export function loadDwell(workspace: Workspace, dwell: Dwell | CleanedDwell): void {
  const { gates, channels } = dwell;
  workspace.scale =
    channels[0] instanceof Float32Array ? typicalSize(channels[0]) : 1 / (INTEGER_GAIN * fullScale(channels[0]));
  workspace.invalidSamples = 0;
  workspace.isWeighted = false;
  workspace.isAssessed = false;
  workspace.isRewritten = false;
  workspace.hasSummedGroups = false;
  workspace.quality.fill(0).set(dwell.quality ?? []);
  workspace.channels.forEach((planes, channel) => {
    decodeChannel(workspace, channels[channel], planes);
    if (workspace.hasFlags) planes.flags.fill(0);
  });

  workspace.hasFlags = 'flags' in dwell;
  if ('flags' in dwell) {
    const [first] = workspace.channels;
    workspace.isWeighted = dwell.weights !== undefined;
    workspace.isAssessed = dwell.isAssessed ?? false;
    forEachHit(workspace, (packed, padded) => {
      first.flags.set(dwell.flags.subarray(packed, packed + gates), padded);
      if (dwell.weights) first.weights.set(dwell.weights.subarray(packed, packed + gates), padded);
    });
  }
}

/** The dwell with its flagged samples replaced from the workspace. Unless a carrier was cancelled, the others are exactly the input's. */
export function readCleanedDwell(workspace: Workspace, dwell: Dwell, arrays: Arrays = FRESH): CleanedDwell {
  const { hits, gates, scale, isRewritten } = workspace;
  const [first] = workspace.channels;
  const flags = arrays.take(Uint8Array, hits * gates);
  const weights = workspace.isWeighted ? arrays.take(Float32Array, hits * gates) : undefined;
  forEachHit(workspace, (packed, padded) => {
    flags.set(first.flags.subarray(padded, padded + gates), packed);
    weights?.set(first.weights.subarray(padded, padded + gates), packed);
  });
  const replaced = isRewritten ? 0 : first.flags.byteOffset;
  const channels = workspace.channels.map(({ i, q }, channel) =>
    floatsOf(workspace.engine, dwell.channels[channel], arrays, (iq, firstSample, samples) =>
      workspace.kernels.putBackSamples(iq, firstSample, samples, i.byteOffset, q.byteOffset, replaced, scale),
    ),
  );
  return { ...dwell, channels, flags, weights, quality: workspace.quality.slice(), isAssessed: workspace.isAssessed };
}

/** The first `gates` of the samples as they now stand, with full scale 1. */
export function readSamples(workspace: Workspace, gates: number): Float32Array[] {
  const { hits, stride, scale } = workspace;
  return workspace.channels.map(({ i, q }) => {
    const iq = new Float32Array(2 * hits * gates);
    for (let hit = 0, to = 0; hit < hits; hit++) {
      for (let from = hit * stride; from < hit * stride + gates; from++) {
        iq[to++] = scale * i[from];
        iq[to++] = scale * q[from];
      }
    }
    return iq;
  });
}
