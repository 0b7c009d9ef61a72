import { mean } from 'd3-array';
import { decibels, powerRatio, radians, SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import type { EchoShape } from './echo.js';
import { type Crossing, crossingEnvelope, crossingWidthMps, rampEnvelope } from './envelope.js';
import type { Scene } from './scene.js';

export interface Scatterer extends EchoShape {
  readonly kind: 'rain' | 'target' | 'clutter';
  readonly gate: number;
  readonly zdrDb: number;
  readonly phidpDeg: number;
  readonly rhohv: number;
  readonly ldrDb?: number;
  /** Its gain in amplitude at each hit of a dwell, where that changes. */
  readonly envelope?: readonly number[];
  readonly crossing?: Crossing;
}

function valueAlong(values: number | readonly number[], share: number): number {
  if (typeof values === 'number') return values;
  const place = share * (values.length - 1);
  const below = Math.floor(place);
  return values[below] + (place - below) * (values[Math.ceil(place)] - values[below]);
}

const ALIKE_IN_BOTH = { zdrDb: 0, phidpDeg: 0, rhohv: 1 };

/** Where a scan points at a pulse, which need not be whole. */
export function azimuthAt({ scan, radar }: Scene, pulse: number): number {
  return scan ? (((scan.startAzimuthDeg + (scan.degreesPerDwell * pulse) / radar.hits) % 360) + 360) % 360 : Number.NaN;
}

export const dwellAzimuth = (scene: Scene, dwell: number): number =>
  azimuthAt(scene, (dwell + 0.5) * scene.radar.hits - 0.5);

function cellsAlong({ scan, radar, noiseDb }: Scene, azimuthDeg: number): Scatterer[] {
  if (!scan) return [];
  const velocityMps = scan.windMps * Math.cos(radians(azimuthDeg - scan.windTowardsDeg));
  return scan.cells.flatMap((cell) =>
    Array.from({ length: radar.gates }, (_, gate) => {
      const range = gate * radar.gateSpacingMetres;
      const squaredDistance =
        range ** 2 +
        cell.rangeMetres ** 2 -
        2 * range * cell.rangeMetres * Math.cos(radians(azimuthDeg - cell.azimuthDeg));
      return {
        ...cell,
        kind: 'rain' as const,
        gate,
        velocityMps,
        power: powerRatio(cell.powerDb - (20 * squaredDistance) / cell.radiusMetres ** 2),
      };
    }).filter(({ power }) => power > powerRatio(noiseDb - 20)),
  );
}

/** Everything that echoes, gate by gate. In a scan that depends on the azimuth. */
export function scatterersOf(scene: Scene, azimuthDeg = Number.NaN): Scatterer[] {
  const layers = [
    ...scene.rain.map((rain) => ({
      ...rain,
      kind: 'rain' as const,
      envelope: rain.riseDb ? rampEnvelope(scene.radar, rain.riseDb) : undefined,
    })),
    ...scene.targets.map((target) => ({
      ...ALIKE_IN_BOTH,
      ...target,
      kind: 'target' as const,
      gates: [target.gate, target.gate],
      widthMps: 0,
      envelope: target.crossing && crossingEnvelope(scene.radar, target.crossing),
    })),
    ...scene.clutter.map((clutter) => ({ ...ALIKE_IN_BOTH, ...clutter, kind: 'clutter' as const, velocityMps: 0 })),
  ];
  const ringed = layers.flatMap((layer) => {
    const [first, last] = layer.gates ?? [0, scene.radar.gates - 1];
    return Array.from({ length: last - first + 1 }, (_, step) => {
      const share = step / Math.max(1, last - first);
      return {
        kind: layer.kind,
        zdrDb: layer.zdrDb,
        phidpDeg: layer.phidpDeg,
        rhohv: layer.rhohv,
        ldrDb: 'ldrDb' in layer ? layer.ldrDb : undefined,
        envelope: 'envelope' in layer ? layer.envelope : undefined,
        crossing: 'crossing' in layer ? layer.crossing : undefined,
        gate: first + step,
        power: powerRatio(valueAlong(layer.powerDb, share)),
        velocityMps: valueAlong(layer.velocityMps, share),
        widthMps: valueAlong(layer.widthMps, share),
      };
    });
  });
  return [...ringed, ...cellsAlong(scene, azimuthDeg)];
}

/** What a perfect processor would report for each gate: rain and targets, without clutter, interference or blanking. */
export interface Truth {
  /** Echo and noise together, as a mean over the hits, like `power_db`. */
  readonly powerDb: Float64Array;
  /** NaN where there is no echo, as are the next two. */
  readonly snrDb: Float64Array;
  /** Not folded into the Nyquist interval. */
  readonly velocityMps: Float64Array;
  readonly widthMps: Float64Array;
}

export function truthOf(scene: Scene, azimuthDeg?: number): Truth {
  // The zeroth, first and second moments of each gate's Doppler spectrum.
  const [m0, m1, m2] = [0, 1, 2].map(() => new Float64Array(scene.radar.gates));
  for (const scatterer of scatterersOf(scene, azimuthDeg)) {
    const { kind, gate, velocityMps, envelope = [], crossing } = scatterer;
    if (kind === 'clutter') continue;
    const power = scatterer.power * (mean(envelope, (gain) => gain ** 2) ?? 1);
    const widthMps = crossing
      ? crossingWidthMps(crossing, SPEED_OF_LIGHT_MPS / scene.radar.frequencyHz)
      : scatterer.widthMps;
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

/** A row for each gate, and in a scan, for each dwell of its first turn and each gate. */
export function truthCsv(scene: Scene): string {
  const { scan, dwells, radar } = scene;
  const rays = scan ? Math.min(dwells, Math.ceil(360 / Math.abs(scan.degreesPerDwell || 360))) : 1;
  const rows = Array.from({ length: rays }, (_, dwell) => {
    const { powerDb, snrDb, velocityMps, widthMps } = truthOf(scene, dwellAzimuth(scene, dwell));
    const place = scan ? [dwell, dwellAzimuth(scene, dwell)] : [];
    return Array.from(powerDb, (power, gate) => [
      gate,
      gate * radar.gateSpacingMetres,
      power,
      snrDb[gate],
      velocityMps[gate],
      widthMps[gate],
      ...place,
    ]);
  });
  const lines = rows
    .flat()
    .map((row) => row.map((value) => (Number.isNaN(value) ? '' : Number(value.toFixed(6)))).join());
  return `gate,range_m,power_db,snr_db,velocity_mps,width_mps${scan ? ',dwell,azimuth_deg' : ''}\n${lines.join('\n')}\n`;
}
