import { existsSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { launch, start } from './command.js';

function untilTestEnds(running) {
  onTestFinished(async () => {
    running.child.kill();
    await running.done;
  });
  return running;
}

/** A null-modem cable between two pseudo-terminals. */
export async function cable(oneEnd, otherEnd) {
  const socat = untilTestEnds(
    launch(
      'socat',
      [oneEnd, otherEnd].map((end) => `pty,raw,echo=0,link=${end}`),
    ),
  );
  await expect.poll(() => existsSync(oneEnd) && existsSync(otherEnd), { timeout: 10_000 }).toBe(true);
  return socat;
}

export async function emulator(...args) {
  const running = untilTestEnds(start('emulate', ...args));
  await expect.poll(() => running.seen.stderr, { timeout: 30_000 }).toMatch(/Emulating/);
  return running;
}
