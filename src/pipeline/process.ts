import { map, type OperatorFunction } from 'rxjs';
import type { CleanedDwell, Dwell, Ray } from '../core/signal.js';
import { applyDetector } from '../interference/apply.js';
import type { Detector } from '../interference/detector.js';
import { excludeUnusableHits, loadDwell, readCleanedDwell } from '../kernels/transfer.js';
import type { Workspace } from '../kernels/workspace.js';
import { type MomentOptions, measureRay } from '../moments/ray.js';
import { measureNoise } from '../moments/ray-noise.js';

function detect(dwell: Dwell, detector: Detector): Workspace {
  const workspace = loadDwell(dwell);
  applyDetector(workspace, dwell, detector, (channel) => measureNoise(workspace, dwell.radar, channel));
  excludeUnusableHits(workspace, dwell);
  return workspace;
}

export const cleanDwell = (dwell: Dwell, detector: Detector): CleanedDwell =>
  readCleanedDwell(detect(dwell, detector), dwell);

export function rayOf(dwell: Dwell, options: MomentOptions = {}): Ray {
  const workspace = loadDwell(dwell);
  excludeUnusableHits(workspace, dwell);
  return measureRay(workspace, dwell, options);
}

/** Replaces the samples that the detector judges spoiled, and flags them. */
export function rejectInterference(detector: Detector): OperatorFunction<Dwell, CleanedDwell> {
  return map((dwell) => cleanDwell(dwell, detector));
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
}

/** `rejectInterference` and `estimateMoments` in one step, which spares copying the cleaned samples out and back. */
export function processDwell(dwell: Dwell, detector: Detector, options: MomentOptions, keepIq = false): ProcessedDwell {
  const workspace = detect(dwell, detector);
  const cleaned = keepIq ? readCleanedDwell(workspace, dwell) : undefined;
  return { dwell, cleaned, ray: measureRay(workspace, dwell, options) };
}
