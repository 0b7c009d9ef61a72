import { decibels, powerRatio } from '../core/physics.js';
import type { EchoShape } from './echo.js';
import type { Scene } from './scene.js';

export interface Scatterer extends EchoShape {
  readonly kind: 'rain' | 'target' | 'clutter';
  readonly gate: number;
}

function valueAlong(values: number | readonly number[], share: number): number {
  if (typeof values === 'number') return values;
  const place = share * (values.length - 1);
  const below = Math.floor(place);
  return values[below] + (place - below) * (values[Math.ceil(place)] - values[below]);
}

/** Everything that echoes, gate by gate. */
export function scatterersOf(scene: Scene): Scatterer[] {
  const layers = [
    ...scene.rain.map((rain) => ({ ...rain, kind: 'rain' as const })),
    ...scene.targets.map((target) => ({
      ...target,
      kind: 'target' as const,
      gates: [target.gate, target.gate],
      widthMps: 0,
    })),
    ...scene.clutter.map((clutter) => ({ ...clutter, kind: 'clutter' as const, velocityMps: 0 })),
  ];
  return layers.flatMap((layer) => {
    const [first, last] = layer.gates ?? [0, scene.radar.gates - 1];
    return Array.from({ length: last - first + 1 }, (_, step) => {
      const share = step / Math.max(1, last - first);
      return {
        kind: layer.kind,
        gate: first + step,
        power: powerRatio(valueAlong(layer.powerDb, share)),
        velocityMps: valueAlong(layer.velocityMps, share),
        widthMps: valueAlong(layer.widthMps, share),
      };
    });
  });
}

/** What a perfect processor would report for each gate: rain and targets, without clutter or interference. */
export interface Truth {
  /** Echo and noise together, like `power_db`. */
  readonly powerDb: Float64Array;
  /** NaN where there is no echo, as are the next two. */
  readonly snrDb: Float64Array;
  /** Not folded into the Nyquist interval. */
  readonly velocityMps: Float64Array;
  readonly widthMps: Float64Array;
}

export function truthOf(scene: Scene): Truth {
  // The zeroth, first and second moments of each gate's Doppler spectrum.
  const [m0, m1, m2] = [0, 1, 2].map(() => new Float64Array(scene.radar.gates));
  for (const { kind, gate, power, velocityMps, widthMps } of scatterersOf(scene)) {
    if (kind === 'clutter') continue;
    m0[gate] += power;
    m1[gate] += power * velocityMps;
    m2[gate] += power * (velocityMps ** 2 + widthMps ** 2);
  }
  return {
    powerDb: m0.map((power) => decibels(power + powerRatio(scene.noiseDb))),
    snrDb: m0.map((power) => (power > 0 ? decibels(power) - scene.noiseDb : Number.NaN)),
    velocityMps: m0.map((power, gate) => m1[gate] / power),
    widthMps: m0.map((power, gate) => Math.sqrt(Math.max(0, m2[gate] / power - (m1[gate] / power) ** 2))),
  };
}

export function truthCsv(scene: Scene): string {
  const { powerDb, snrDb, velocityMps, widthMps } = truthOf(scene);
  const rows = Array.from(powerDb, (power, gate) =>
    [gate, gate * scene.radar.gateSpacingMetres, power, snrDb[gate], velocityMps[gate], widthMps[gate]]
      .map((value) => (Number.isNaN(value) ? '' : Number(value.toFixed(6))))
      .join(),
  );
  return `gate,range_m,power_db,snr_db,velocity_mps,width_mps\n${rows.join('\n')}\n`;
}
