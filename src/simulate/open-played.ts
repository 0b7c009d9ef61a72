import type { ByteSource } from '../sources/byte-source.js';
import { openBytes } from '../sources/open.js';
import type { SourceOptions } from '../sources/options.js';
import { withScenePulse } from './long-pulse.js';
import { isPreset, loadScene } from './presets.js';
import type { Scene, SceneInput } from './scene.js';
import { sceneFeed } from './scene-feed.js';

/** The scene that an input names, if it is one and not a recording or a device. */
export function sceneNamed(input: string | SceneInput): Scene | undefined {
  return typeof input !== 'string' || isPreset(input) || input.toLowerCase().endsWith('.json')
    ? loadScene(input)
    : undefined;
}

/** Opens a scene, or anything that `process` can open. */
export async function openSceneOrInput(input: string | SceneInput, options: SourceOptions = {}): Promise<ByteSource> {
  const scene = sceneNamed(input);
  return openBytes(
    scene ? sceneFeed(await withScenePulse(scene), typeof input === 'string' ? input : undefined) : String(input),
    options,
  );
}
