import { setImmediate } from 'node:timers/promises';
import { encodeIq } from '../core/sample-format.js';
import type { Feed, FeedItem } from '../pipeline/feed.js';
import type { OwnSettings } from '../profile/resolve.js';
import { renderScene } from './render.js';
import type { Scene } from './scene.js';
import { renderStream } from './stream.js';

/** Each pulse of a scene, as its samples up to the next. */
function* pulsesOf(scene: Scene): Generator<Float32Array> {
  if (scene.stream) return yield* renderStream(scene, scene.stream);
  const length = 2 * scene.radar.gates;
  for (const { iq } of renderScene(scene))
    for (let at = 0; at < iq.length; at += length) yield iq.subarray(at, at + length);
}

function* sceneItems(scene: Scene): Generator<FeedItem> {
  const { hits, format } = scene.radar;
  const isLost = (pulse: number): boolean =>
    scene.losses.some(({ firstPulse, pulses }) => pulse >= firstPulse && pulse < firstPulse + pulses);
  const gathered: Uint8Array[] = [];
  function* flush(): Generator<FeedItem> {
    if (gathered.length > 0) yield { kind: 'bytes', bytes: Buffer.concat(gathered.splice(0)) };
  }
  let pulse = 0;
  let lostSamples = 0;
  for (const iq of pulsesOf(scene)) {
    if (isLost(pulse++)) {
      yield* flush();
      lostSamples += iq.length / 2;
      continue;
    }
    if (lostSamples > 0) yield { kind: 'gap', cause: 'lost', lostSamples };
    lostSamples = 0;
    if (gathered.push(encodeIq(iq, format)) === hits) yield* flush();
  }
  yield* flush();
}

/** A scene as though it were a recording. */
export function sceneFeed(scene: Scene, name = 'Simulated scene'): Feed {
  const { format, gates, ...radar } = scene.radar;
  const own: OwnSettings = scene.stream
    ? { fixed: { format }, stated: { ...radar, gates, sync: 'burst', sampleRateHz: scene.stream.sampleRateHz } }
    : { fixed: { format, gates }, stated: radar };
  async function* items(): AsyncGenerator<FeedItem> {
    for (const item of sceneItems(scene)) {
      yield item;
      await setImmediate();
    }
  }
  return {
    name,
    description: 'Simulated scene',
    scene,
    ...own,
    items: items(),
    close: async () => {},
  };
}
