import { expect, test } from 'vitest';
import { writeOutputs } from '../../src/index.js';
import { loadScene } from '../../src/simulate/presets.js';
import { sceneFeed } from '../../src/simulate/scene-feed.js';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { mean } from '../support/signals.js';

const file = scratchFolder();
const streamOf = (noiseDb) =>
  sceneFeed(
    loadScene({
      version: 1,
      dwells: 4,
      radar: { gates: 64, frequencyHz: 1.3e9, format: 'ci8' },
      noiseDb,
      targets: [{ gate: 20, powerDb: -20, velocityMps: -9.5 }],
      stream: { magnetron: true, frequencyOffsetHz: 9e3 },
    }),
  );

function expectUnharmed({ rays, tally }) {
  expect(tally.flaggedShare).toBeLessThan(0.02);
  for (const ray of rays) expect(ray.velocityMps[20]).toBeCloseTo(-9.5, 0);
}

// One step of eight bits is −42 dB. Many samples are then 0, and after sync hold only what the offset's estimate is off by.
test.each([-42, -46, -50])("an SDR's noise at %d dB is not taken for a busy link", async (noiseDb) => {
  expectUnharmed(await runOf(streamOf(noiseDb)));
});

test('nor is it once its pulses have been saved as floats', async () => {
  await writeOutputs(streamOf(-42), { out: file('pulses.sigmf-meta'), settings: { detector: 'none' } });
  expectUnharmed(await runOf(file('pulses'), { settings: { detector: 'robust' } }));
});

test.each([-32, -35, -38])('noise at %d dB is flagged no more after sync than as plain integers', async (noiseDb) => {
  const scene = { version: 1, dwells: 4, radar: { gates: 4000, format: 'ci8' }, noiseDb };
  const [plain, synced] = await Promise.all(
    [undefined, { sampleRateHz: 5e6 }].map(async (stream) => {
      const { rays } = await runOf(sceneFeed(loadScene({ ...scene, stream })));
      return mean(rays.flatMap(({ flaggedHits }) => [...flaggedHits.subarray(100)]));
    }),
  );
  // About 25 samples are flagged, so chance alone moves the ratio by a third.
  expect(synced).toBeLessThan(2 * plain);
});
