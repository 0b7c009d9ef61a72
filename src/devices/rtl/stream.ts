// What an RTL-SDR's stream is like, over USB or over rtl_tcp.
import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { formatQuantity } from '../../core/quantity.js';
import type { OwnSettings } from '../../profile/feed.js';
import type { Session } from '../driver.js';

const CRYSTAL_HZ = 28.8e6;
const FASTEST_RELIABLE_HZ = 2.4e6;
const WINDOW_SECONDS = 5;
/** Far more than two crystals drift apart in a window. */
const MOST_SLIP_SECONDS = 0.05;

/** The rate that the resampler really gives: its ratio has 28 bits, the top one of which is repeated. */
export function trueSampleRate(wantedHz: number): number {
  if (!((wantedHz > 225_000 && wantedHz <= 300_000) || (wantedHz > 900_000 && wantedHz <= 3_200_000))) {
    throw new InputError(
      `An RTL-SDR samples at 226 to 300 kS/s or 0.91 to 3.2 MS/s, not ${formatQuantity(wantedHz, 'S/s')}. Change --sample-rate.`,
    );
  }
  const ratio = Math.floor((CRYSTAL_HZ * 2 ** 22) / wantedHz) & 0x0fff_fffc;
  return (CRYSTAL_HZ * 2 ** 22) / (ratio | ((ratio & 0x0800_0000) << 1));
}

export const rtlSettings = (sampleRateHz: number): OwnSettings => ({
  fixed: { format: 'cu8', channels: 1 },
  stated: { sync: 'burst' },
  actual: { sampleRateHz },
});

/**
 * Passes samples on, and compares their count with the clock, since the dongle reports no loss. Buffering only
 * ever delays samples, so the least lag in a window is the true one, and it grows only when samples are lost.
 */
export function countedAgainstClock(
  session: Pick<Session, 'emit'>,
  sampleRateHz: number,
  nowMs = () => performance.now(),
): (bytes: Uint8Array) => void {
  if (sampleRateHz > FASTEST_RELIABLE_HZ + 1)
    session.emit(warning('RTL-SDRs often lose samples above 2.4 MS/s, and cannot tell when they do.'));
  let receivedSeconds = 0;
  let windowEndMs = Number.NaN;
  let leastLag = Number.POSITIVE_INFINITY;
  let earlierLeastLag = Number.POSITIVE_INFINITY;
  return (bytes) => {
    session.emit({ kind: 'bytes', bytes });
    const now = nowMs();
    receivedSeconds += bytes.length / 2 / sampleRateHz;
    leastLag = Math.min(leastLag, now / 1000 - receivedSeconds);
    if (now < windowEndMs) return;
    const slip = leastLag - earlierLeastLag;
    if (slip > MOST_SLIP_SECONDS) {
      session.emit(
        warning(
          `About ${slip.toFixed(2)} s of samples did not arrive before ${receivedSeconds.toFixed(0)} s. Lower --sample-rate.`,
        ),
      );
    }
    if (!Number.isNaN(windowEndMs)) [earlierLeastLag, leastLag] = [leastLag, Number.POSITIVE_INFINITY];
    windowEndMs = now + 1000 * WINDOW_SECONDS;
  };
}
