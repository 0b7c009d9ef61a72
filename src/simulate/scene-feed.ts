import { setImmediate } from 'node:timers/promises';
import { encodeIq } from '../core/sample-format.js';
import type { Feed, FeedItem } from '../pipeline/feed.js';
import { renderScene } from './render.js';
import type { Scene } from './scene.js';

function* pulseAfterPulse(scene: Scene): Generator<FeedItem> {
  const { gates, hits, format } = scene.radar;
  const isLost = (pulse: number): boolean =>
    scene.losses.some(({ firstPulse, pulses }) => pulse >= firstPulse && pulse < firstPulse + pulses);
  let firstPulse = 0;
  let lostPulses = 0;
  for (const { iq } of renderScene(scene)) {
    for (let start = 0, end = 1; start < hits; start = end++) {
      if (isLost(firstPulse + start)) {
        lostPulses++;
        continue;
      }
      while (end < hits && !isLost(firstPulse + end)) end++;
      if (lostPulses > 0) yield { kind: 'gap', cause: 'lost', lostSamples: lostPulses * gates };
      lostPulses = 0;
      yield { kind: 'bytes', bytes: encodeIq(iq.subarray(2 * start * gates, 2 * end * gates), format) };
    }
    firstPulse += hits;
  }
}

/** A scene as though it were a recording. */
export function sceneFeed(scene: Scene, name = 'The scene'): Feed {
  const { format, gates, ...stated } = scene.radar;
  async function* items(): AsyncGenerator<FeedItem> {
    for (const item of pulseAfterPulse(scene)) {
      yield item;
      await setImmediate();
    }
  }
  return {
    name,
    description: 'Simulated scene',
    fixed: { format, gates },
    stated,
    items: items(),
    close: async () => {},
  };
}
