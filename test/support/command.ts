import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { parseCsv } from './files.js';

export const MAIN = resolve('dist/bin/main.js');

/** Starts a program. `done` resolves with its status and output; `seen` is the output so far. */
export function launch(program, args, options = {}) {
  const child = spawn(program, args.map(String), options);
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.on('data', (text) => {
      seen[name] += text;
    });
  }
  const done = new Promise((finish, fail) => {
    child.on('error', fail).on('close', (status, signal) => finish({ status, signal, ...seen }));
  });
  return { child, seen, done };
}

export const start = (...args) => launch(process.execPath, [MAIN, ...args]);
export const pulsepair = (...args) => start(...args).done;

/** Runs `process`, which must succeed, and returns its columns. */
export async function processed(...args) {
  const { status, stdout, stderr } = await pulsepair('process', ...args);
  expect(status, stderr).toBe(0);
  return parseCsv(stdout);
}
