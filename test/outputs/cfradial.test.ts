import { readdirSync, readFileSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openCfRadial } from '../../src/outputs/cfradial/open.js';
import { runToOutputs } from '../../src/pipeline/run.js';
import { openRadar } from '../../src/sources/open.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();

test('a file that nears its size limit goes on in the next, and no ray is lost', async () => {
  const { source } = await openRadar('fixtures/rain', {});
  const mostBytes = 30_000;
  const { dwells } = await runToOutputs(source, [await openCfRadial(file('full.nc'), source, mostBytes)]);
  const paths = readdirSync(file('')).map((name) => file(name));
  expect(paths).toEqual(expect.arrayContaining([file('full.nc'), file('full-0002.nc')]));
  expect(Math.max(...paths.map((path) => statSync(path).size))).toBeLessThanOrEqual(mostBytes);
  // NetCDF keeps its count of records just after the four bytes of its signature.
  expect(paths.reduce((rays, path) => rays + readFileSync(path).readUInt32BE(4), 0)).toBe(dwells);
});
