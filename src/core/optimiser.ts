// Node 20 optimises code so early that it can take longer than the code will ever run. Later versions wait of themselves.
// These flags change only when it optimises, and when it collects garbage.
import { setFlagsFromString } from 'node:v8';

const isEager = process.versions.node.startsWith('20.');
const USUAL_WASM_BUDGET = 1_800_000;

/** For the functions that run once a dwell. It holds for the whole process, so only the command asks for it. */
export function optimiseLater(): void {
  if (isEager) setFlagsFromString('--interrupt-budget=1000000');
}

/**
 * Rays that wait for a helper outlive a collection, so V8 doubles its young generation until that, and the dead rays in it,
 * hold 35 MB more. This keeps it at the size that it has. Each new thread puts the flag back.
 */
export function keepYoungGenerationSmall(): void {
  if (isEager)
    process.on('worker', (worker) => worker.once('online', () => setFlagsFromString('--semi-space-growth-factor=1')));
}

/** Starts WebAssembly that is large and runs briefly. A module keeps the budget that it was compiled with. */
export async function startUnoptimised(start: () => Promise<void>): Promise<void> {
  if (!isEager) return start();
  setFlagsFromString(`--wasm-tiering-budget=${1000 * USUAL_WASM_BUDGET}`);
  await start().finally(() => setFlagsFromString(`--wasm-tiering-budget=${USUAL_WASM_BUDGET}`));
}
