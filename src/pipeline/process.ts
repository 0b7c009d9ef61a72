import { map, type OperatorFunction } from 'rxjs';
import type { Carrier, CleanedDwell, Dwell, Ray } from '../core/signal.js';
import { applyDetector } from '../interference/apply.js';
import { cancelCarriers } from '../interference/carriers/carriers.js';
import type { Detector } from '../interference/detector.js';
import { excludeUnusableHits, loadDwell, readCleanedDwell } from '../kernels/transfer.js';
import { type MomentOptions, measureRay } from '../moments/ray.js';
import { measureNoise } from '../moments/ray-noise.js';

export interface CleaningOptions {
  /** Subtract steady carriers and spurs before the detector runs. */
  readonly cancelTones?: boolean;
}

function detect(dwell: Dwell, detector: Detector, { cancelTones }: CleaningOptions) {
  const workspace = loadDwell(dwell);
  const cancelled = cancelTones ? cancelCarriers(workspace) : [];
  applyDetector(workspace, dwell, detector, (channel) => measureNoise(workspace, dwell.radar, channel));
  return { workspace, cancelled };
}

export const cleanDwell = (dwell: Dwell, detector: Detector, options: CleaningOptions = {}): CleanedDwell =>
  readCleanedDwell(detect(dwell, detector, options).workspace, dwell);

export function rayOf(dwell: Dwell, options: MomentOptions = {}): Ray {
  const workspace = loadDwell(dwell);
  excludeUnusableHits(workspace, dwell);
  return measureRay(workspace, dwell, options);
}

/** Replaces the samples that the detector judges spoiled, and flags them. */
export function rejectInterference(
  detector: Detector,
  options: CleaningOptions = {},
): OperatorFunction<Dwell, CleanedDwell> {
  return map((dwell) => cleanDwell(dwell, detector, options));
}

/** Filters clutter if asked, and gives the pulse-pair moments of each dwell, cleaned or not. */
export function estimateMoments(options: MomentOptions = {}): OperatorFunction<Dwell, Ray> {
  return map((dwell) => rayOf(dwell, options));
}

export interface ProcessedDwell {
  readonly dwell: Dwell;
  readonly ray: Ray;
  /** Present where `keepIq` asked for it. */
  readonly cleaned?: CleanedDwell;
  readonly cancelled: readonly Carrier[];
}

/** `rejectInterference` and `estimateMoments` in one step, which spares copying the cleaned samples out and back. */
export function processDwell(
  dwell: Dwell,
  detector: Detector,
  options: CleaningOptions & MomentOptions,
  keepIq = false,
): ProcessedDwell {
  const { workspace, cancelled } = detect(dwell, detector, options);
  const cleaned = keepIq ? readCleanedDwell(workspace, dwell) : undefined;
  return { dwell, cleaned, cancelled, ray: measureRay(workspace, dwell, options) };
}
