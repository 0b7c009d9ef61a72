import { amplitudeRatio, powerRatio, SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { addPhasor, Random } from './random.js';
import type { Scene } from './scene.js';
import type { Carrier, Interferer, Link } from './scene-disturbances.js';

/** The first stream of random numbers for each list. */
const STREAMS = { interferers: 1, links: 101, carriers: 201 };

/** Adds interference to the gates of one pulse, and marks them. */
export type Spoil = (
  iq: Float32Array,
  vertical: Float32Array | undefined,
  spoiled: Uint8Array,
  hit: number,
  pulseSeconds: number,
) => void;

const gateSecondsOf = (radar: Scene['radar']): number => (2 * radar.gateSpacingMetres) / SPEED_OF_LIGHT_MPS;

function pulsesOf(interferer: Interferer, radar: Scene['radar'], random: Random): Spoil {
  const { hits, share, prtSeconds, pulseWidthSeconds = 0 } = interferer;
  const [first, last] = interferer.gates ?? [0, radar.gates - 1];
  const amplitude = amplitudeRatio(interferer.powerDb);
  const gateSeconds = gateSecondsOf(radar);
  const headStartSeconds = random.uniform() * (prtSeconds ?? 0);
  let phase = random.phase();
  let lastEmission = Number.NaN;

  /** A number that is the same throughout one of its pulses, or undefined between them. */
  function emissionAt(hit: number, pulseSeconds: number, seconds: number): number | undefined {
    if (hits) return hits.includes(hit) ? pulseSeconds : undefined;
    if (!prtSeconds) return random.uniform() < (share ?? 0) ? seconds : undefined;
    const own = seconds + headStartSeconds;
    return own % prtSeconds < pulseWidthSeconds ? Math.floor(own / prtSeconds) : undefined;
  }

  return (iq, vertical, spoiled, hit, pulseSeconds) => {
    for (let gate = first; gate <= last; gate++) {
      const seconds = pulseSeconds + gate * gateSeconds;
      const emission = emissionAt(hit, pulseSeconds, seconds);
      if (emission === undefined) continue;
      if (interferer.phase === 'random' && emission !== lastEmission) phase = random.phase();
      lastEmission = emission;
      const turned = phase + 2 * Math.PI * interferer.frequencyOffsetHz * seconds;
      addPhasor(iq, 2 * gate, amplitude, turned);
      if (vertical) addPhasor(vertical, 2 * gate, amplitude * amplitudeRatio(interferer.verticalDb), turned);
      spoiled[gate] = 1;
    }
  };
}

/** For a signal that is heard at every range. `valueAt` adds its I and Q to a pair of zeros, and says if it is on. */
function atEveryGate(
  verticalDb: number,
  radar: Scene['radar'],
  valueAt: (value: Float64Array, seconds: number) => boolean,
): Spoil {
  const [gateSeconds, verticalGain, value] = [gateSecondsOf(radar), amplitudeRatio(verticalDb), new Float64Array(2)];
  return (iq, vertical, spoiled, _, pulseSeconds) => {
    for (let gate = 0; gate < iq.length / 2; gate++) {
      if (!valueAt(value.fill(0), pulseSeconds + gate * gateSeconds)) continue;
      for (let part = 0; part < 2; part++) {
        iq[2 * gate + part] += value[part];
        if (vertical) vertical[2 * gate + part] += verticalGain * value[part];
      }
      spoiled[gate] = 1;
    }
  };
}

/**
 * Packets and pauses have exponential lengths, so the link is a two-state Markov process. After any time t, the chance
 * that it is on is duty + (wasOn − duty)·exp(−t/τ), where 1/τ = 1/packet + 1/pause, or τ = packet·(1 − duty).
 */
function packetsOf(
  { powerDb, duty, packetSeconds = 0, verticalDb }: Link,
  radar: Scene['radar'],
  random: Random,
): Spoil {
  const [power, memorySeconds] = [powerRatio(powerDb), packetSeconds * (1 - duty)];
  let isOn = false;
  let lastSeconds = Number.NEGATIVE_INFINITY;
  return atEveryGate(verticalDb, radar, (value, seconds) => {
    isOn =
      duty === 1 || random.uniform() < duty + (Number(isOn) - duty) * Math.exp((lastSeconds - seconds) / memorySeconds);
    lastSeconds = seconds;
    if (isOn) random.addNoise(value, 0, power);
    return isOn;
  });
}

function toneOf({ powerDb, frequencyOffsetHz, verticalDb }: Carrier, radar: Scene['radar'], random: Random): Spoil {
  const [amplitude, startPhase] = [amplitudeRatio(powerDb), random.phase()];
  return atEveryGate(verticalDb, radar, (value, seconds) => {
    addPhasor(value, 0, amplitude, startPhase + 2 * Math.PI * frequencyOffsetHz * seconds);
    return true;
  });
}

export interface Spoiler {
  readonly sectorsDeg?: Interferer['sectorsDeg'];
  readonly spoil: Spoil;
}

/** Each draws from its own stream, so taking one away leaves the noise and the echoes exactly as they were. */
export function spoilersOf({ interferers, links = [], carriers = [], radar, seed }: Scene): Spoiler[] {
  const listed = <Part extends Pick<Spoiler, 'sectorsDeg'>>(
    parts: readonly Part[],
    create: (part: Part, radar: Scene['radar'], random: Random) => Spoil,
    firstStream: number,
  ): Spoiler[] =>
    parts.map((part, k) => ({
      sectorsDeg: part.sectorsDeg,
      spoil: create(part, radar, new Random(seed, firstStream + k)),
    }));
  return [
    ...listed(interferers, pulsesOf, STREAMS.interferers),
    ...listed(links, packetsOf, STREAMS.links),
    ...listed(carriers, toneOf, STREAMS.carriers),
  ];
}
