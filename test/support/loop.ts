/** A stream that a HackRF can transmit, with a target at the Nyquist velocity's third. */
export const LOOP_SCENE = {
  version: 1,
  dwells: 8,
  radar: { frequencyHz: 5.3e9, prtSeconds: 0.5e-3, gates: 64, format: 'ci8' },
  noiseDb: -70,
  targets: [{ gate: 30, powerDb: -18, velocityMps: 9 }],
  stream: {},
};

export const LOOP_CASE = {
  version: 1,
  input: 'hackrf:a001',
  stimulus: { play: 'scene.json', to: 'hackrf:b002' },
  expect: [
    { check: 'velocity', equals: 'truth', within: 0.3 },
    { check: 'dwells', atLeast: 7 },
  ],
};

export const CABLE = { sampleRateHz: 2e6, frequencyOffsetHz: 13e3, noiseDb: -38 };
