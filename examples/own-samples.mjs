// Your own samples to velocities: a target in gate 2 of 4 that recedes at 5 m/s.
import { openSource } from 'pulsepair';

const settings = { frequencyHz: 5.3e9, prtSeconds: 1e-3, gates: 4, hits: 32 };
const wavelength = 299_792_458 / settings.frequencyHz;
const pulses = 96;

// I, Q, I, Q, …: the gates of one pulse, then those of the next.
const samples = Float32Array.from({ length: 2 * settings.gates * pulses }, () => 1e-3 * (Math.random() - 0.5));
for (let pulse = 0; pulse < pulses; pulse++) {
  const phase = (-4 * Math.PI * 5 * pulse * settings.prtSeconds) / wavelength;
  samples.set([Math.cos(phase), Math.sin(phase)], 2 * (pulse * settings.gates + 2));
}

const source = await openSource(samples, { settings });
await source.rays$.forEach((ray) => {
  console.log(`${ray.timeSeconds.toFixed(3)} s: ${ray.velocityMps[2].toFixed(2)} m/s`);
});
