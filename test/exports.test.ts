import { expect, test } from 'vitest';
import * as library from '../src/index.js';

test('the public exports, each of which must keep working, are these and no more', () => {
  expect(Object.keys(library).sort()).toEqual([
    'FaultError',
    'InputError',
    'PulsepairError',
    'QUALITY',
    'assertCase',
    'capture',
    'conventional',
    'estimateMoments',
    'fakeDevice',
    'findCases',
    'frameDwells',
    'hattori',
    'openScope',
    'openSource',
    'rejectInterference',
    'robust',
    'toFloatIq',
    'vaisala',
    'verifyCase',
    'writeOutputs',
  ]);
});
