// Progress and warnings, on standard error.
import progress from 'cli-progress';

const MOST_WARNINGS = 20;
/** Short work needs no progress bar. */
const FIRST_STATUS_MS = 500;
const STATUS_INTERVAL_MS = 200;

const warned = new Set<string>();
let nextStatusMs = performance.now() + FIRST_STATUS_MS;
let bar: progress.SingleBar | undefined;

export function clearStatus(): void {
  bar?.stop();
  bar = undefined;
}

/** Keeps one line up to date, on a terminal only. It has a bar where the `share` of the work done is known. */
export function showStatus(share: number, text: () => string = () => ''): void {
  if (!process.stderr.isTTY || performance.now() < nextStatusMs) return;
  nextStatusMs = performance.now() + STATUS_INTERVAL_MS;
  if (!bar) {
    const format = Number.isFinite(share) ? '{bar} {percentage}% {text}' : '{text}';
    bar = new progress.SingleBar(
      { format, barsize: 30, clearOnComplete: true, linewrap: true },
      progress.Presets.shades_classic,
    );
    bar.start(1, 0, { text: '' });
  }
  bar.update(Math.min(1, share || 0), { text: text().slice(0, (process.stderr.columns || 80) - 1) });
}

export function report(text: string): void {
  clearStatus();
  process.stderr.write(text);
}

/** Each warning is shown once. */
export function warn(message: string): void {
  if (warned.has(message) || warned.size > MOST_WARNINGS) return;
  warned.add(message);
  report(`warning: ${warned.size > MOST_WARNINGS ? 'Further warnings are not shown.' : message}\n`);
}
