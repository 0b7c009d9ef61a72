import type { Settings } from './settings.js';

/** Below any radar, sonar or navigation signal; a carrier in MHz or GHz lands here. */
const LEAST_FREQUENCY_HZ = 10e3;
const LEAST_SAMPLE_RATE_HZ = 100;
const LONGEST_PRT_SECONDS = 0.25;

/** Values that are possible, but far more likely to have lost their unit. */
export function slippedUnits({ frequencyHz, prtSeconds, sampleRateHz }: Settings): string[] {
  const doubts: string[] = [];
  if (frequencyHz && frequencyHz < LEAST_FREQUENCY_HZ)
    doubts.push(
      `The carrier is set to ${frequencyHz} Hz. Did you mean --frequency ${frequencyHz}${frequencyHz < 100 ? 'GHz' : 'MHz'}?`,
    );
  if (prtSeconds && prtSeconds >= LONGEST_PRT_SECONDS) {
    const meant = prtSeconds < 50 ? `--prt ${prtSeconds}ms` : `--prt ${prtSeconds}us, or --prf ${prtSeconds}`;
    doubts.push(`The PRT is set to ${prtSeconds} s. Did you mean ${meant}?`);
  }
  if (sampleRateHz && sampleRateHz < LEAST_SAMPLE_RATE_HZ)
    doubts.push(`The sample rate is set to ${sampleRateHz} S/s. Did you mean --sample-rate ${sampleRateHz}MS/s?`);
  return doubts;
}

/** What the numbers of such a radar leave out. */
export function cautions({ platform, polarisation, systemPhidpDeg }: Settings): string[] {
  return [
    (platform === 'ship' || platform === 'aircraft') &&
      `The radar is on ${platform === 'ship' ? 'a ship' : 'an aircraft'}. The platform's motion is not removed from velocities or angles.`,
    polarisation === 'alternating' &&
      systemPhidpDeg === undefined &&
      'With alternating H and V, velocity is out by the Nyquist velocity if the system PHIDP is beyond ±90°. Pass --system-phidp.',
  ].filter((caution) => caution !== false);
}
