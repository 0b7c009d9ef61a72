// Marks the gates whose moments cannot be trusted, once a weighted detector has done what it can.

import { powerRatio } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Carrier } from '../core/signal.js';
import { findCarrier } from '../interference/carriers/carriers.js';
import type { Workspace } from '../kernels/workspace.js';

/** A carrier with this share of a gate's power adds 0.5 dB, and can turn R1 by a twentieth of the Nyquist velocity. */
const SPOILING_SHARE = 0.11;

/** Marks the gates whose value in one of the workspace's rows lies between the limits, and which have the `required` bits. */
export function markSpoiled(workspace: Workspace, row: Float32Array, above: number, below: number, required = 0): void {
  const { kernels, gates, quality } = workspace;
  kernels.markBetween(row.byteOffset, gates, above, below, quality.byteOffset, required, QUALITY.interference);
}

/** Marks the gates that a carrier spoils, by their lags as they stand after any filter. Returns the strongest carrier. */
function markCarriers(workspace: Workspace, isFiltered: boolean): Carrier | undefined {
  const { channels, lags, scale } = workspace;
  let strongest: Carrier | undefined;
  channels.forEach((planes, channel) => {
    const carrier = findCarrier(workspace, planes, isFiltered);
    if (!carrier) return;
    const limit = powerRatio(carrier.powerDb) / scale ** 2 / SPOILING_SHARE;
    markSpoiled(workspace, lags[channel].r0, 0, limit);
    if (carrier.powerDb > (strongest?.powerDb ?? Number.NEGATIVE_INFINITY)) strongest = carrier;
  });
  return strongest;
}

/** A clutter filter takes several hits' worth from a gate, and with many hits gone too, it cannot tell rain from clutter. */
const FEWEST_FILTERED_HITS = 16;

function markThinFilteredGates(workspace: Workspace): void {
  const { hits, flagCounts } = workspace;
  const mostFlagged = Math.max(hits / 5, hits - FEWEST_FILTERED_HITS);
  markSpoiled(workspace, flagCounts, mostFlagged, Number.POSITIVE_INFINITY, QUALITY.clutter);
}

/** The lags must be complete, and the flags counted. Returns the strongest carrier that is left in, if there is one. */
export function markUntrusted(workspace: Workspace, isFiltered: boolean): Carrier | undefined {
  const { weightsAddress, lags, quality } = workspace;
  if (weightsAddress)
    workspace.kernels.markThinGates(weightsAddress, lags[0].r0.byteOffset, quality.byteOffset, QUALITY.interference);
  if (isFiltered) markThinFilteredGates(workspace);
  return markCarriers(workspace, isFiltered);
}
