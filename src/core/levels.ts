import { fullScale, type Iq } from './iq.js';

/** Sums over the finite samples that it is given, with full scale 1. */
export class Levels {
  valid = 0;
  sumI = 0;
  sumQ = 0;
  sumPower = 0;
  peakPower = 0;

  add(iq: Iq): void {
    const scale = 1 / fullScale(iq);
    for (let k = 0; k < iq.length; k += 2) {
      const i = iq[k] * scale;
      const q = iq[k + 1] * scale;
      const power = i * i + q * q;
      if (!Number.isFinite(power)) continue;
      this.valid++;
      this.sumI += i;
      this.sumQ += q;
      this.sumPower += power;
      if (power > this.peakPower) this.peakPower = power;
    }
  }
}
