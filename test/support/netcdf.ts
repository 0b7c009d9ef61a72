import { expect } from 'vitest';
import { launch } from './command.js';

export async function readNetcdf(path) {
  const dump = await launch('ncdump', [path]).done;
  expect(dump.status, dump.stderr).toBe(0);
  const { status, stdout, stderr } = await launch('/usr/bin/python3', ['test/system/read-netcdf.py', path]).done;
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
