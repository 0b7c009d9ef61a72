import { expect, test } from 'vitest';
import { pulsepair } from '../support/command.js';

const inspected = async (name) => JSON.parse((await pulsepair('inspect', `fixtures/${name}`, '--json')).stdout);

test.each(['rain', 'neighbour'])(
  'the echoes and pulses of %s are not measured as noise, spurs or bursts',
  async (name) => {
    const figures = await inspected(name);
    expect(
      ['noiseDb', 'spurDb', 'burstPhaseRmsDeg', 'bitsInUse'].filter((key) => Number.isFinite(figures[key])),
    ).toEqual(['bitsInUse']);
  },
);
