import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Seeded random numbers. Different `stream`s of one seed are independent. */
export class Random {
  private readonly generator;

  constructor(seed: number, stream = 0) {
    this.generator = xoroshiro128plus(seed);
    for (let jump = 0; jump <= stream; jump++) this.generator.jump();
  }

  /** Between 0 and 1, exclusive. */
  uniform(): number {
    return ((this.generator.next() >>> 0) + 0.5) / 2 ** 32;
  }

  phase(): number {
    return 2 * Math.PI * this.uniform();
  }

  /** Adds a complex Gaussian value of the given mean power to the I and Q at `index`. */
  addNoise(iq: Float32Array | Float64Array, index: number, power: number): void {
    addPhasor(iq, index, Math.sqrt(-power * Math.log(this.uniform())), this.phase());
  }
}

export function addPhasor(iq: Float32Array | Float64Array, index: number, amplitude: number, phase: number): void {
  iq[index] += amplitude * Math.cos(phase);
  iq[index + 1] += amplitude * Math.sin(phase);
}
