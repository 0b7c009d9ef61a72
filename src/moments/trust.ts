// Marks the gates whose moments cannot be trusted, once a weighted detector has done what it can.

import { powerRatio } from '../core/physics.js';
import { QUALITY } from '../core/quality.js';
import type { Carrier } from '../core/signal.js';
import { findCarrier } from '../interference/carriers/carriers.js';
import type { Workspace } from '../kernels/workspace.js';

/** A carrier with this share of a gate's power adds 0.5 dB, and can turn R1 by a twentieth of the Nyquist velocity. */
const SPOILING_SHARE = 0.11;

/** Marks the gates that a carrier spoils, by their lags as they stand after any filter. Returns the strongest carrier. */
function markCarriers(workspace: Workspace, isFiltered: boolean): Carrier | undefined {
  const { channels, lags, quality, scale } = workspace;
  let strongest: Carrier | undefined;
  channels.forEach((planes, channel) => {
    const carrier = findCarrier(workspace, planes, isFiltered);
    if (!carrier) return;
    const limit = powerRatio(carrier.powerDb) / scale ** 2 / SPOILING_SHARE;
    lags[channel].r0.forEach((power, gate) => {
      if (power > 0 && power < limit) quality[gate] |= QUALITY.interference;
    });
    if (carrier.powerDb > (strongest?.powerDb ?? Number.NEGATIVE_INFINITY)) strongest = carrier;
  });
  return strongest;
}

/** A clutter filter takes several hits' worth from a gate, and with many hits gone too, it cannot tell rain from clutter. */
const FEWEST_FILTERED_HITS = 16;

function markThinFilteredGates({ hits, flagCounts, quality }: Workspace): void {
  const mostFlagged = Math.max(hits / 5, hits - FEWEST_FILTERED_HITS);
  for (let gate = 0; gate < quality.length; gate++) {
    if (quality[gate] & QUALITY.clutter && flagCounts[gate] > mostFlagged) quality[gate] |= QUALITY.interference;
  }
}

/** The lags must be complete, and the flags counted. Returns the strongest carrier that is left in, if there is one. */
export function markUntrusted(workspace: Workspace, isFiltered: boolean): Carrier | undefined {
  const { weightsAddress, lags, quality } = workspace;
  if (weightsAddress)
    workspace.kernels.markThinGates(weightsAddress, lags[0].r0.byteOffset, quality.byteOffset, QUALITY.interference);
  if (isFiltered) markThinFilteredGates(workspace);
  return markCarriers(workspace, isFiltered);
}
