import { SigmfFile } from '../outputs/sigmf-file.js';
import { stemOf } from '../recordings/sigmf/metadata.js';
import { openBytes } from '../sources/open.js';
import { withScenePulse } from './long-pulse.js';
import type { Scene } from './scene.js';
import { sceneFeed } from './scene-feed.js';

const NO_PROCESSING: object = { detector: undefined, clutter: undefined };

export const truthPath = (name: string): string => `${stemOf(name)}.truth.csv`;

/** Writes a scene as a SigMF recording, with the scene itself in the metadata. */
export async function writeScene(given: Scene, name: string, signal?: AbortSignal): Promise<void> {
  const scene = await withScenePulse(given);
  const source = await openBytes(sceneFeed(scene));
  const { $schema: _editorHint, ...stored } = scene;
  const file = await SigmfFile.create(name, {
    description: scene.description,
    global: { 'pulsepair:scene': stored },
  });
  try {
    for await (const item of source.items()) {
      signal?.throwIfAborted();
      // The recording describes its radar, and leaves the processing to whoever reads it.
      file.write(item.kind === 'settings' ? { ...item, settings: { ...item.settings, ...NO_PROCESSING } } : item);
      await file.drained();
    }
    await file.commit();
  } catch (error) {
    await file.discard();
    throw error;
  }
}
