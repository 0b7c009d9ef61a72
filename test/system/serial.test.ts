import { readFileSync, renameSync, statSync } from 'node:fs';
import { SerialPort } from 'serialport';
import { expect, onTestFinished, test } from 'vitest';
import { processed, pulsepair, start } from '../support/command.js';
import { describeRecordings, parseCsv, recording, scratchFolder } from '../support/files.js';
import { cable, emulator } from '../support/pty.js';
import { mean, median, NYQUIST_MPS } from '../support/signals.js';

const file = scratchFolder();
const [device, host] = [file('device'), file('host')];

describeRecordings('real frames through a pseudo-terminal', () => {
  test.each([1, 4])('the A121 with %i gates gives the expected velocities', async (gates) => {
    const path = recording(`a121/surface_velocity_${gates}_dist`);
    const expected = parseCsv(readFileSync(`${path}.expected.csv`, 'utf8'));
    await cable(device, host);
    await emulator(`serial:${device}`, `${path}.h5`, '--profile', 'acconeer-a121', '--loop');
    const actual = await processed(
      `serial:${host}`,
      '--profile',
      'acconeer-a121',
      '--gates',
      gates,
      '--detector',
      'none',
      '--duration',
      1.6,
    );
    expect(
      Math.max(...expected.velocity_mps.map((velocity, row) => Math.abs(velocity - actual.velocity_mps[row]))),
    ).toBeLessThan(0.001);
    if (gates === 4) expect(actual.range_m[3]).toBeCloseTo(expected.range_m[3], 4);
  });

  test("the K-LD7 gives the velocities that its samples hold, with the sign of the module's own targets", async () => {
    const radc = readFileSync(recording('k-ld7/radc.bin'));
    await cable(device, host);
    // A stand-in apart from the emulator, so that each payload goes down the line exactly as it was recorded.
    const port = new SerialPort({ path: device, baudRate: 115_200 });
    onTestFinished(() => new Promise((closed) => port.close(closed)));
    let frame = 0;
    port.on('data', (bytes) => {
      for (const code of bytes.toString('latin1').match(/[A-Z]{4}/g) ?? []) {
        port.write('RESP\x01\0\0\0\0', 'latin1');
        if (code !== 'GNFD' || frame === 128) continue;
        const payload = radc.subarray(3072 * frame, 3072 * (frame + 1));
        port.write(
          Buffer.concat([
            Buffer.from('RADC\0\x0c\0\0'),
            payload,
            Buffer.from('DONE\x04\0\0\0'),
            Buffer.of(frame++, 0, 0, 0),
          ]),
        );
      }
    });
    const { velocity_mps } = await processed(
      `serial:${host}`,
      '--profile',
      'rfbeam-k-ld7',
      '--detector',
      'none',
      '--duration',
      128 * 0.02876,
    );
    expect(velocity_mps).toHaveLength(128);

    velocity_mps.forEach((velocity, k) => {
      const [i, q] = [0, 512].map((offset) => {
        const values = Array.from({ length: 256 }, (_, n) => radc.readUInt16LE(3072 * k + offset + 2 * n));
        return values.map((value) => value - mean(values));
      });
      const real = mean(i.slice(1).map((_, n) => i[n + 1] * i[n] + q[n + 1] * q[n]));
      const imaginary = mean(i.slice(1).map((_, n) => q[n + 1] * i[n] - i[n + 1] * q[n]));
      const nyquist = 299_792_458 / 24.125e9 / ((4 * 0.02876) / 256);
      expect(velocity).toBeCloseTo((nyquist / Math.PI) * Math.atan2(imaginary, real), 3);
    });
    const targets = parseCsv(readFileSync(recording('k-ld7/targets.csv'), 'utf8'));
    const threeBinsKmh = 2.3;
    const agreements = targets.frame.flatMap((k, row) =>
      Math.abs(targets.speed_kmh[row]) < threeBinsKmh ? [] : [Number(targets.speed_kmh[row] * velocity_mps[k] > 0)],
    );
    // An FFT of the same samples agrees with the module in 58 frames of 74. Chance would give a half.
    expect(mean(agreements)).toBeGreaterThanOrEqual(58 / 74);
  });
});

test.each(['reference-digitizer', 'packed-digitizer', 'acconeer-a121', 'rfbeam-k-ld7'])(
  'emulated %s is read through garbage',
  async (profile) => {
    await cable(device, host);
    await emulator(`serial:${device}`, '--profile', profile, '--fault', 'garbage@0.2s');
    const { stderr } = await pulsepair(
      'process',
      `serial:${host}`,
      '--profile',
      profile,
      '--duration',
      0.5,
      '--out',
      file('rays.jsonl'),
    );
    // Only the A121's frames have no counter to show that nothing was lost.
    expect(stderr).toMatch(
      profile === 'acconeer-a121' ? /Gaps +1 garbage/ : /0 lost.*\nHarmless +1 run of stray bytes/,
    );
    const ray = JSON.parse(readFileSync(file('rays.jsonl'), 'utf8').trim().split('\n').at(-1));
    expect(ray.velocity_mps[ray.range_m.length >> 1] / ray.nyquist_mps).toBeCloseTo(1 / 3, 1.5);
  },
);

test('a pulled cable is noticed, and the capture resumes with one gap', async () => {
  const size = () => statSync(file('pulled.sigmf-data'), { throwIfNoEntry: false })?.size ?? 0;
  const first = await cable(device, host);
  await emulator(`serial:${device}`, '--profile', 'reference-digitizer');
  // The timeout is long, so that only the probe of the port can notice.
  const capture = start(
    'capture',
    `serial:${host}`,
    '--profile',
    'reference-digitizer',
    '--timeout',
    300,
    '--out',
    file('pulled'),
  );
  await expect.poll(size, { timeout: 30_000 }).toBeGreaterThan(50_000);
  first.child.kill();
  await expect.poll(() => capture.seen.stderr, { timeout: 30_000 }).toMatch(/the port has gone/);

  const before = size();
  await cable(device, file('soon'));
  await emulator(`serial:${device}`, '--profile', 'reference-digitizer');
  renameSync(file('soon'), host);
  await expect.poll(size, { timeout: 30_000 }).toBeGreaterThan(before + 50_000);
  capture.child.kill('SIGINT');
  expect(await capture.done).toMatchObject({ status: 0, stderr: expect.stringMatching(/Gaps +1 disconnect;/) });
  const { gate, velocity_mps } = await processed(file('pulled'));
  expect(median(velocity_mps.filter((_, row) => gate[row] === 32))).toBeCloseTo(NYQUIST_MPS / 3, 1);
});

test('a busy port and a silent device each get their remedy', async () => {
  await cable(device, host);
  expect((await pulsepair('process', `serial:${host}`, '--profile', 'acconeer-a121')).stderr).toMatch(
    /does not answer.*baud rate/,
  );
  await emulator(`serial:${device}`, '--profile', 'rfbeam-k-ld7');
  expect(await pulsepair('process', `serial:${device}`, '--profile', 'rfbeam-k-ld7')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/busy/),
  });
});
