// Once integers have become floats, nothing in them says where the converter's range ended. So pulses carry a mask.
import { type Iq, toFloatIq } from '../core/iq.js';
import { bitsOf, isFloatFormat, type SampleFormat } from '../core/sample-format.js';
import { countClipped, reachesLimits } from '../kernels/clipping.js';
import type { Engine } from '../kernels/wasm.js';

/** The top of 24 bits. Wider integers count as clipped from here too, as they do in `countClipped`. */
const WIDE_LIMIT = 1 - 2 ** -23;

/** The ends of an integer format's range, with full scale 1. */
function limitsOf(format: SampleFormat): [lowest: number, highest: number] {
  const bits = bitsOf(format);
  return bits > 16 ? [-WIDE_LIMIT, WIDE_LIMIT] : [-1, 1 - 2 ** (1 - bits)];
}

/** The `clipped` of pulses, from their samples as they were decoded from `format`, or scaled to floats since. */
export function clippedMask(engine: Engine, channels: readonly Iq[], format: SampleFormat): Uint8Array | undefined {
  if (isFloatFormat(format) || !(channels[0] instanceof Float32Array)) return undefined;
  const [lowest, highest] = limitsOf(format);
  let mask: Uint8Array | undefined;
  for (const iq of channels) {
    if (!reachesLimits(engine, iq, lowest, highest)) continue;
    for (let k = 0; k < iq.length; k++) {
      if (iq[k] > lowest && iq[k] < highest) continue;
      mask ??= new Uint8Array(iq.length / 2);
      mask[k >> 1] = 1;
    }
  }
  return mask;
}

/** The same, for samples that may still be integers, and are about to stop being so. */
export function clippedInAnyType(
  engine: Engine,
  channels: readonly Iq[],
  format: SampleFormat,
): Uint8Array | undefined {
  const isClipped = !isFloatFormat(format) && channels.some((iq) => countClipped(engine, iq) > 0);
  return isClipped ? clippedMask(engine, channels.map(toFloatIq), format) : undefined;
}
