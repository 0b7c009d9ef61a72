import { setTimeout } from 'node:timers/promises';
import { causeOf } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import { BulkRing, transferBytesFor } from '../bulk-ring.js';
import type { Driver } from '../driver.js';
import { tuningOf, usbQueryOf } from '../sdr.js';
import type { HackrfConfig } from './config.js';
import { checkTuning, HackrfControl, RECEIVE_ENDPOINT } from './control.js';

const POLL_INTERVAL_MS = 50;

export const hackrf: Driver<HackrfConfig> = async (config, session) => {
  const tuning = { ...config, ...tuningOf(session, config.tuneHz) };
  checkTuning(tuning);
  const usb = await session.transports.openUsb(usbQueryOf(session, config.usbIds));
  session.onClose(() => usb.close());
  const control = new HackrfControl(usb);
  await control.tune(tuning);
  await control.setGain('vgaGain', config.vgaGainDb);
  await control.setGain('lnaGain', config.lnaGainDb);
  await control.setSwitch('amplifier', config.amplifier);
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
    await control.setSwitch('antennaPower', config.biasTee); // It drops whenever the unit goes idle.
    ring.start(); // The unit can hold under a millisecond of samples, so the reads must be waiting already.
    await control.setMode('receive');
  }

  async function stopReceiving(): Promise<void> {
    await ring.stop();
    await control.setMode('off');
  }

  let isWatching = control.hasCounters;
  async function restartAfterOverruns(): Promise<void> {
    while (isWatching) {
      if ((await control.shortfalls()) > 0) {
        await stopReceiving();
        session.emit({ kind: 'gap', cause: 'overrun' });
        await startReceiving();
      }
      await setTimeout(POLL_INTERVAL_MS);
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
      const watching = restartAfterOverruns().catch((error) => session.lose('disconnect', causeOf(error)));
      session.onClose(() => {
        isWatching = false;
        return watching;
      });
    },
  };
};
