// Writes Vaisala's TS archive from the format's description, and shares only the 16-bit float with the reader.
import { toSigmet } from '../../src/recordings/weather/samples.js';

const CLOCK_MHZ = 72;
export const WAVELENGTH_METRES = 0.1;

function block(kind, keys, { prefix = 'rvpts', padding = '' }) {
  const lines = Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : `${key}=${value}\n`));
  return Buffer.from(`${prefix}Pulse${kind} start\n${lines.join('')}${prefix}Pulse${kind} end${padding}\n`);
}

export const info = (keys = {}, style = {}) =>
  block(
    'Info',
    {
      iPolarization: 0,
      'taskID.iSweep': 0,
      sSiteName: 'TEST',
      fDBzCalib: -40,
      iSampleSize: 16,
      fSyClkMHz: CLOCK_MHZ,
      fWavelengthCM: 100 * WAVELENGTH_METRES,
      fSaturationDBM: 0,
      fRangeMaskRes: 125,
      iRangeMask: '21845 21845',
      fNoiseDBm: '-80 -80',
      ...keys,
    },
    style,
  );

/** `channels` are lists of [I, Q], without the two burst samples. */
export function pulse(n, channels, { seconds = n * 1e-3, interval = 1e-3, style = {}, ...keys } = {}) {
  const values = channels.flatMap((gates) => [[1, 0], [1, 0], ...gates]).flat();
  const header = {
    iFlags: 1,
    iMSecUTC: Math.floor(1000 * seconds + 1e-6) % 1000,
    iTimeUTC: 1_700_000_000 + Math.floor(seconds),
    iNextPRT: Math.round(1e6 * CLOCK_MHZ * interval),
    iSeqNum: n,
    iAz: 0,
    iEl: 91,
    iNumVecs: channels[0].length + 2,
    iVIQPerBin: channels.length,
    ...keys,
  };
  return Buffer.concat([block('Hdr', header, style), Buffer.from(Uint16Array.from(values, toSigmet).buffer)]);
}

/** A steady echo at −40 dBm. */
export function echoAt(seconds, velocityMps, amplitude = 0.01) {
  const phase = (-4 * Math.PI * velocityMps * seconds) / WAVELENGTH_METRES;
  return [amplitude * Math.cos(phase), amplitude * Math.sin(phase)];
}

/** Pulses with these intervals after them, and the echo in four gates. */
export function train(intervals, velocityMps, keysAt = (_) => ({}), first = 0) {
  let next = first * 1e-3;
  return intervals.map((interval, n) => {
    const seconds = next;
    next += interval;
    const { gates = 4, ...keys } = keysAt(n);
    return pulse(first + n, [Array(gates).fill(echoAt(seconds, velocityMps))], { seconds, interval, ...keys });
  });
}
