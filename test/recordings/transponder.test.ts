import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeIq } from '../../src/core/sample-format.js';
import { frameDwells, openSource, toFloatIq } from '../../src/index.js';
import { DETECTOR_NAMES, detectorNamed } from '../../src/interference/catalogue.js';
import { Random } from '../../src/simulate/random.js';
import { describeRecordings, recording } from '../support/files.js';
import { processDwell, rayOf } from '../support/processor.js';
import { aliased, collect, mean, median, rms } from '../support/signals.js';

describeRecordings('real transponder pulses on real A121 echoes', () => {
  const dwellsOf = async (gates) =>
    collect((await openSource(recording(`a121/surface_velocity_${gates}_dist.h5`))).pulses$.pipe(frameDwells()));

  function changes(dwells, undisturbed, name, options) {
    return dwells.flatMap((dwell, k) => {
      const { velocityMps, nyquistMps } = processDwell(dwell, detectorNamed(name, options), options).ray;
      return [...velocityMps].map((velocity, gate) =>
        Number.isNaN(velocity)
          ? 1
          : Math.abs(aliased(velocity - undisturbed[k].velocityMps[gate], nyquistMps)) / nyquistMps,
      );
    });
  }

  test.each([
    [1, 'mean'],
    [4, 'mean'],
    [1, 'none'],
    [4, 'none'],
  ])('%i gates, clutter filter %s', async (gates, clutter) => {
    const dwells = await dwellsOf(gates);
    const undisturbed = dwells.map((dwell) => rayOf(dwell, { clutter }));
    expect(median(changes(dwells, undisturbed, 'robust', { clutter }))).toBeLessThan(0.01);

    const replies = toFloatIq(decodeIq(readFileSync(recording('adsb/modes1.bin')), 'cu8'));
    const powerAt = (k) => replies[2 * k] ** 2 + replies[2 * k + 1] ** 2;
    const pulseStarts = Array.from({ length: replies.length / 2 - gates }, (_, k) => k).filter(
      (k) => powerAt(k) > 0.05,
    );
    const pulsePower = mean(pulseStarts.map(powerAt));
    const echoDb = mean(undisturbed.flatMap((ray) => [...ray.powerDb]));

    for (const aboveDb of [10, 20, 40]) {
      const random = new Random(aboveDb);
      const gain = Math.sqrt(10 ** ((echoDb + aboveDb) / 10) / pulsePower);
      const spoiled = dwells.map((dwell) => {
        const iq = toFloatIq(dwell.channels[0]);
        for (let hit = 0; hit < dwell.hits; hit++) {
          const start = pulseStarts[Math.floor(random.uniform() * pulseStarts.length)];
          if (random.uniform() < 1 / 8)
            for (let k = 0; k < 2 * gates; k++) iq[2 * gates * hit + k] += gain * replies[2 * start + k];
        }
        return { ...dwell, channels: [iq] };
      });
      const errors = Object.fromEntries(
        DETECTOR_NAMES.map((name) => [name, rms(changes(spoiled, undisturbed, name, { clutter }))]),
      );
      const { robust, ...others } = errors;
      expect(robust, JSON.stringify(errors)).toBeLessThan(Math.min(...Object.values(others)));
    }
  });
});
