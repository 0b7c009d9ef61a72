import { setImmediate } from 'node:timers/promises';
import { encodeIq, interleaveChannels } from '../core/sample-format.js';
import type { Stamps } from '../core/stamps.js';
import type { Feed, FeedItem, OwnSettings } from '../profile/feed.js';
import { inSentOrder } from './envelope.js';
import { renderScene } from './render.js';
import type { Scene } from './scene.js';
import { renderStream } from './stream.js';
import { azimuthAt } from './truth.js';

/** Each pulse of a scene, as its samples up to the next. */
function* pulsesOf(scene: Scene): Generator<Float32Array> {
  if (scene.stream) return yield* renderStream(scene, scene.stream);
  const length = 2 * scene.radar.gates * (scene.radar.channels ?? 1);
  for (const { iq, vertical } of renderScene(scene)) {
    const samples = interleaveChannels(vertical ? [iq, vertical] : [iq]);
    for (let at = 0; at < samples.length; at += length) yield samples.subarray(at, at + length);
  }
}

function anglesOf(scene: Scene, firstPulse: number, count: number): Stamps | undefined {
  const { scan, radar } = scene;
  const column = (value: (pulse: number) => number): Float64Array =>
    Float64Array.from({ length: count }, (_, k) => value(firstPulse + k));
  return (
    scan && {
      azimuthDeg: column((pulse) => azimuthAt(scene, pulse)),
      elevationDeg: column(() => scan.elevationDeg),
      sweep: column((pulse) => Math.floor((Math.floor(pulse / radar.hits) * Math.abs(scan.degreesPerDwell)) / 360)),
    }
  );
}

function* sceneItems(scene: Scene): Generator<FeedItem> {
  const { hits, format, channels = 1 } = scene.radar;
  const isLost = (pulse: number): boolean =>
    scene.losses.some(({ firstPulse, pulses }) => pulse >= firstPulse && pulse < firstPulse + pulses);
  const gathered: Uint8Array[] = [];
  let pulse = 0;
  let lostSamples = 0;
  /** What has been gathered ends just before `pulse`. */
  function* flush(): Generator<FeedItem> {
    const count = gathered.length;
    if (count > 0)
      yield { kind: 'bytes', bytes: Buffer.concat(gathered.splice(0)), stamps: anglesOf(scene, pulse - count, count) };
  }
  for (const iq of pulsesOf(scene)) {
    if (isLost(pulse) || gathered.length === hits) yield* flush();
    if (isLost(pulse++)) {
      lostSamples += iq.length / 2 / channels;
      continue;
    }
    if (lostSamples > 0) yield { kind: 'gap', cause: 'lost', lostSamples };
    lostSamples = 0;
    gathered.push(encodeIq(iq, format));
  }
  yield* flush();
}

/** A scene as though it were a recording. */
export function sceneFeed(scene: Scene, name = 'Simulated scene'): Feed {
  const { format, gates, channels, ...sent } = inSentOrder(scene.radar);
  const radar = { ...sent, systemPhidpDeg: sent.polarisation === 'alternating' ? 0 : undefined };
  const own: OwnSettings = scene.stream
    ? {
        fixed: { format },
        stated: { ...radar, gates, sync: 'burst', sampleRateHz: scene.stream.sampleRateHz, ifHz: scene.stream.ifHz },
      }
    : { fixed: { format, gates, channels }, stated: radar };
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
