import { setTimeout } from 'node:timers/promises';
import { causeOf } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { BulkRing, transferBytesFor } from '../bulk-ring.js';
import type { Connection, Session } from '../driver.js';
import { tuningOf, usbQueryOf } from '../sdr.js';
import type { HackrfConfig } from './config.js';
import { checkTuning, HackrfControl, RECEIVE_ENDPOINT } from './control.js';

const POLL_INTERVAL_MS = 50;
const POLLS_A_SECOND = 1000 / POLL_INTERVAL_MS;
const MOST_RESTARTS_A_SECOND = 3;

export async function hackrf(config: HackrfConfig, session: Session, isReconnecting: boolean): Promise<Connection> {
  // Pulses that are cut by counting take their places from the trigger, and lose them at a loss that is not seen.
  // Any other stream needs the trigger only once, and its edge may not come again.
  const isCounted = session.settings.sync === 'none';
  const tuning = {
    ...config,
    ...tuningOf(session, config.tuneHz),
    trigger: config.trigger && (isCounted || !isReconnecting),
  };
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
    passesOn: true,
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
    for (let polls = 0, restarts: number[] = []; isWatching; polls++) {
      if ((await poll()) === 0) continue;
      restarts = [...restarts.filter((at) => at > polls - POLLS_A_SECOND), polls];
      const isHopeless = !isCounted && restarts.length === MOST_RESTARTS_A_SECOND;
      if (isCounted && restarts.length === MOST_RESTARTS_A_SECOND)
        session.emit(warning('The HackRF keeps overrunning. Lower --sample-rate.'));
      await stopReceiving();
      session.emit({ kind: 'gap', cause: isHopeless ? 'lossy' : 'overrun' });
      if (isHopeless) await control.setLimit('overrunLimit', 0);
      if (config.trigger && !isCounted) await control.setTrigger(false);
      await startReceiving();
      if (isHopeless) return;
    }
  }

  async function markLosses(): Promise<void> {
    if (isWatching)
      session.emit(
        warning('The HackRF overruns too often to restart each time, and now runs on. Lower --sample-rate.'),
      );
    // A mark stands for the losses since the last poll and in the second to come, so the last second has one too.
    for (let polls = 1, known = 0; isWatching; polls++) {
      const count = await poll();
      const isNew = count > known;
      known = count;
      if (!isNew || polls < POLLS_A_SECOND) continue;
      polls = 0;
      session.emit({ kind: 'gap', cause: 'lossy' });
    }
  }

  return {
    description: usb.product || 'HackRF',
    fixed: { format: 'ci8', channels: 1 },
    stated: { sync: 'burst' },
    quietSeconds: config.trigger && !isReconnecting ? Number.POSITIVE_INFINITY : 0,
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
}
