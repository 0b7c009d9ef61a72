import { mean } from 'd3-array';
import { InputError } from '../core/errors.js';
import type { Scene } from '../simulate/scene.js';
import { truthOf } from '../simulate/truth.js';
import type { Case } from './case.js';

export type Sweep = NonNullable<Case['sweep']>;

export const SWEEP_NAMES = {
  velocityMps: { name: 'velocity', unit: 'm/s' },
  sirDb: { name: 'SIR', unit: 'dB' },
  powerDb: { name: 'power', unit: 'dB' },
};

/** The scene at one point of a sweep. The SIR is against the mean level of the scene's echoes. */
export function sweptScene(scene: Scene | undefined, quantity: Sweep['of'], value: number): Scene {
  if (!scene) throw new InputError('A sweep needs a scene, as the input or as the stimulus.');
  if (quantity !== 'sirDb') {
    if (scene.rain.length + scene.targets.length === 0)
      throw new InputError('A sweep needs a scene with rain or a target.');
    const changed = <Part>(part: Part): Part => ({ ...part, [quantity]: value });
    return { ...scene, rain: scene.rain.map(changed), targets: scene.targets.map(changed) };
  }
  const snrDb = mean(truthOf(scene).snrDb);
  const { interferers, links, carriers } = scene;
  if (snrDb === undefined || !(interferers.length || links?.length || carriers?.length))
    throw new InputError('A sweep of SIR needs a scene with an echo and an interferer.');
  const atSir = <Part>(part: Part): Part => ({ ...part, powerDb: scene.noiseDb + snrDb - value });
  return { ...scene, interferers: interferers.map(atSir), links: links?.map(atSir), carriers: carriers?.map(atSir) };
}
