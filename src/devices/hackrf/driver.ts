import { setTimeout } from 'node:timers/promises';
import { causeOf } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { BulkRing, transferBytesFor } from '../bulk-ring.js';
import type { Driver } from '../driver.js';
import { tuningOf, usbQueryOf } from '../sdr.js';
import type { HackrfConfig } from './config.js';
import { checkTuning, HackrfControl, RECEIVE_ENDPOINT } from './control.js';

const POLL_INTERVAL_MS = 50;
const MOST_RESTARTS_IN_A_ROW = 3;
/** A stretch that is still losing samples is marked once a second. */
const POLLS_A_MARK = 20;

export const hackrf: Driver<HackrfConfig> = async (config, session) => {
  const tuning = { ...config, ...tuningOf(session, config.tuneHz) };
  checkTuning(tuning);
  const usb = await session.transports.openUsb(usbQueryOf(session, config.usbIds));
  session.onClose(() => usb.close());
  const control = new HackrfControl(usb);
  if (config.trigger) session.onClose(() => control.setTrigger(false));
  await control.tune(tuning);
  await control.setGain('vgaGain', config.vgaGainDb);
  await control.setGain('lnaGain', config.lnaGainDb);
  if (config.amplifier) session.onClose(() => control.setAmplifier(false));
  if (config.biasTee) {
    session.onClose(() => control.setMode('off'));
    await control.powerAntenna(); // A board that has none is refused now, and not as a lost device.
  }
  if (control.hasCounters) {
    // An overrun leaves no mark in the samples. With this limit the unit stops at the first one instead, so that
    // everything it has sent is unbroken and the place of the gap is known. Other programs expect no limit.
    session.onClose(() => control.setLimit('overrunLimit', 0));
    await control.setLimit('overrunLimit', 1);
  } else
    session.emit(
      warning("This HackRF's firmware is older than 2022.09.1 and cannot report overruns. Samples may be lost unseen."),
    );

  const ring = new BulkRing(usb, RECEIVE_ENDPOINT, transferBytesFor(2 * tuning.sampleRateHz), session, {
    data: (bytes) => session.emit({ kind: 'bytes', bytes }),
    stalled: () => session.emit({ kind: 'gap', cause: 'stall' }),
  });

  async function startReceiving(): Promise<void> {
    await control.setAmplifier(config.amplifier);
    if (config.biasTee) await control.powerAntenna();
    ring.start(); // The unit can hold under a millisecond of samples, so the reads must be waiting already.
    await control.setMode('receive');
  }

  async function stopReceiving(): Promise<void> {
    await ring.stop();
    await control.setMode('off');
  }

  let isWatching = control.hasCounters;
  const poll = async (): Promise<number> => {
    await setTimeout(POLL_INTERVAL_MS);
    return isWatching ? control.shortfalls() : 0;
  };

  /** Returns when they come so often that restarting would lose more than they do. */
  async function restartAfterOverruns(): Promise<void> {
    // Pulses that are cut by counting would lose their places at a loss that is not seen.
    const canGoOn = session.settings.sync !== 'none';
    for (let inARow = 0; isWatching; ) {
      inARow = (await poll()) > 0 ? inARow + 1 : 0;
      if (inARow === 0) continue;
      const isHopeless = canGoOn && inARow === MOST_RESTARTS_IN_A_ROW;
      await stopReceiving();
      session.emit({ kind: 'gap', cause: isHopeless ? 'lossy' : 'overrun' });
      if (isHopeless) await control.setLimit('overrunLimit', 0);
      if (config.trigger) await control.setTrigger(false); // Its edge has come, and may not come again.
      await startReceiving();
      if (isHopeless) return;
    }
  }

  async function markLosses(): Promise<void> {
    if (isWatching)
      session.emit(
        warning('The HackRF overruns too often to restart each time, and now runs on. Lower --sample-rate.'),
      );
    for (let polls = 1, marked = 0; isWatching; polls++) {
      const count = await poll();
      if (polls % POLLS_A_MARK > 0 || count === marked) continue;
      marked = count;
      session.emit({ kind: 'gap', cause: 'lossy' });
    }
  }

  return {
    description: usb.product || 'HackRF',
    fixed: { format: 'ci8', channels: 1 },
    stated: { sync: 'burst' },
    quietSeconds: config.trigger ? Number.POSITIVE_INFINITY : 0,
    async start() {
      session.onClose(stopReceiving);
      await startReceiving();
      const watching = restartAfterOverruns()
        .then(markLosses)
        .catch((error) => session.lose('disconnect', causeOf(error)));
      session.onClose(() => {
        isWatching = false;
        return watching;
      });
    },
  };
};
