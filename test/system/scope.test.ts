import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { processed, pulsepair, start } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { emulator } from '../support/pty.js';
import { median } from '../support/signals.js';

const file = scratchFolder();
const patiently = (read) => expect.poll(read, { timeout: 120_000 });

async function newPage() {
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  return browser.newPage({ viewport: { width: 1366, height: 660 } });
}

async function served(...args) {
  const scope = start('scope', ...args, '--port', 0);
  onTestFinished(() => void scope.child.kill());
  await patiently(() => scope.seen.stderr).toMatch(/Open http/);
  return { scope, url: /http:\S+/.exec(scope.seen.stderr)[0] };
}

test('a scan gets plan views, with the interferer in only the first', async () => {
  const interferers = [{ powerDb: -10, share: 0.1 }];
  // The antenna turns slowly, so that a page on a busy machine skips few dwells.
  await pulsepair(
    'simulate',
    file('scan.json', {
      version: 1,
      dwells: 36,
      radar: { prtSeconds: 0.02 },
      scan: { degreesPerDwell: 10 },
      interferers,
    }),
    '--out',
    file('scan'),
  );
  const page = await newPage();
  await page.goto((await served(file('scan'))).url);
  await page.selectOption('#history-field', 'powerDb');
  // The palette runs from violet to yellow, and nothing else in a plot has much more green than blue.
  const loudPixels = (id) =>
    page.locator(`#${id} canvas`).evaluate((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width || 1, canvas.height || 1);
      return data.filter((green, k) => k % 4 === 1 && green > data[k + 1] + 80).length;
    });
  await patiently(() => loudPixels('plan-before')).toBeGreaterThan(10_000);
  expect(await loudPixels('plan-after')).toBeLessThan(500);
});

test('clipped gates are read out, and painted where they are', async () => {
  const scene = { version: 1, radar: { gates: 10 }, targets: [{ gate: 7, powerDb: 6, velocityMps: 3 }] };
  await pulsepair('simulate', file('loud.json', scene), '--out', file('loud'));
  const page = await newPage();
  await page.goto((await served(file('loud'), '--detector', 'none')).url);
  await patiently(() => page.textContent('#gate-quality')).toBe('Gate 7: clipped');
  expect(await page.textContent('#quality')).toMatch(/Do not trust 0.0%.*Clipped 10.0%/);
  await page.selectOption('#history-field', 'quality');
  // The colour a quarter of the way into gates 6 and 7, just under the top of the history.
  const reds = () =>
    page.locator('#history').evaluate((box) => {
      const { offsetLeft, offsetTop, offsetWidth } = box.querySelector('.u-over');
      const context = box.querySelector('canvas').getContext('2d');
      return [0.625, 0.725].map((x) => context.getImageData(offsetLeft + x * offsetWidth, offsetTop + 2, 1, 1).data[0]);
    });
  await patiently(reds).toEqual([240, 0]);
});

test('a paused dwell is painted again for each detector and threshold', async () => {
  // Triggered, so that no missing burst flags a pulse, and a tenth of every dwell is spoiled, whichever is paused.
  const scene = { version: 1, dwells: 8, radar: { gates: 200 }, interferers: [{ powerDb: -10, share: 0.1 }] };
  const page = await newPage();
  await page.goto((await served(file('spikes.json', scene))).url);
  const readOut = async () => Number.parseFloat(await page.textContent('#flagged'));
  const painted = () =>
    page.locator('#dwell').evaluate((box) => {
      const canvas = box.querySelector('canvas');
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      const { offsetWidth, offsetHeight } = box.querySelector('.u-over');
      const pixels = data.filter((red, k) => k % 4 === 0 && red === 255 && data[k + 1] === 90).length;
      return (100 * pixels) / (offsetWidth * offsetHeight);
    });
  async function paintedByConventional() {
    await page.selectOption('#detector', 'none');
    await patiently(readOut).toBe(0);
    await patiently(painted).toBe(0);
    await page.selectOption('#detector', 'conventional');
    await patiently(painted).toBeGreaterThan(5);
    return painted();
  }
  await patiently(readOut).toBeGreaterThan(5);
  await page.click('#pause');
  const percent = await paintedByConventional();
  expect(percent / (await readOut())).toBeCloseTo(1, 0.7);
  expect(await paintedByConventional()).toBe(percent);
  await page.fill('#thr2Db', '90');
  await page.press('#thr2Db', 'Enter');
  await patiently(painted).toBeLessThan(percent / 2);
});

test('the scope, driven in Chromium', async () => {
  const device = await emulator('rtl-tcp://127.0.0.1:0', 'fixtures/sdr', '--loop');
  const [address] = /rtl-tcp:\S+/.exec(device.seen.stderr);
  const radar = '--frequency 1.3GHz --sample-rate 2MS/s --prt 0.5ms --gates 200'.split(' ');
  const { scope, url } = await served(address, ...radar, '--record-to', file(''));

  const page = await newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on(
    'request',
    (request) => /^(?!data:)/.test(request.url()) && !request.url().startsWith(url) && problems.push(request.url()),
  );
  await page.goto(url);
  const text = (id) => page.textContent(`#${id}`);
  await patiently(() => text('series-title')).toMatch(/Gate \d/);
  expect(await text('connection')).toBe('live');
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]),
  ).toEqual([1366, 660]);

  // Picking a gate.
  const plot = page.locator('#power .u-over');
  await plot.click({ position: { x: ((await plot.boundingBox()).width * 150.5) / 200, y: 40 } });
  await patiently(() => text('series-title')).toMatch(/Gate (149|150|151)/);

  // Recording through the loss of the source, and its return.
  const recordedBytes = () =>
    readdirSync(file(''))
      .filter((name) => /^scope-.*sigmf-data$/.test(name))
      .reduce((bytes, name) => bytes + statSync(file(name)).size, 0);
  const recordMore = () => patiently(recordedBytes).toBeGreaterThan(recordedBytes() + 2_000_000);
  await page.click('#record');
  await patiently(() => text('record')).toBe('Stop recording');
  await recordMore();
  device.child.kill('SIGKILL');
  await patiently(() => text('connection')).toBe('waiting for the device');
  await emulator(address, 'fixtures/sdr', '--loop');
  await patiently(() => text('connection')).toBe('live');
  await recordMore();
  await page.click('#record');
  await patiently(() => text('recorded')).toMatch(/Saved/);
  const { gate, velocity_mps } = await processed(file((await text('recorded')).replace('Saved ', '')));
  expect(median(velocity_mps.filter((_, row) => gate[row] === 150))).toBeCloseTo(35, 0);

  expect(problems).toEqual([]);
  scope.child.kill('SIGINT');
  expect((await scope.done).status).toBe(0);
  await patiently(() => text('connection')).toBe('pulsepair has stopped');
});

test('one gate gets traces and a spectrogram, which outlast a loop and fit a phone', async () => {
  const scene = {
    version: 1,
    dwells: 8,
    radar: { gates: 1, hits: 64 },
    targets: [{ gate: 0, powerDb: -20, velocityMps: 7 }],
  };
  const page = await newPage();
  await page.setViewportSize({ width: 375, height: 700 });
  await page.goto((await served(file('cw.json', scene))).url);
  /** How far along the plot its pixels of a colour reach, as a share of its width. */
  const reachOf = (id, isOurs) =>
    page.locator(`#${id} canvas`).evaluate((canvas, test) => {
      const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width || 1, canvas.height || 1);
      const columns = new Set();
      for (let at = 0; at < data.length; at += 4)
        if (data[at + test[0]] > data[at + test[1]] + 120) columns.add((at / 4) % width);
      return columns.size / width;
    }, isOurs);
  const [BLUE, YELLOW] = [
    [2, 0],
    [1, 2],
  ];
  // A pass of half a second is under a twentieth of the ten seconds that are shown.
  await patiently(() => reachOf('power', BLUE)).toBeGreaterThan(0.12);
  await patiently(() => reachOf('doppler-after', YELLOW)).toBeGreaterThan(0.12);
  expect(await page.textContent('#raw-peak')).toMatch(/peak sample -(19|20)/);
  expect([await page.isVisible('#dwell'), await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([
    false,
    375,
  ]);
});

test('the raw spectrum shows before any lock, and a missing folder stops the scope at once', async () => {
  const page = await newPage();
  await page.goto((await served('fixtures/sdr', '--prt', '0.61ms')).url);
  await patiently(() => page.textContent('#raw-peak')).toMatch(/peak sample/);
  expect(await page.textContent('#lock')).toBe('searching');
  expect(await pulsepair('scope', '--port', 0, '--record-to', file('absent'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no folder .*absent/),
  });
});
