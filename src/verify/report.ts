import escapeHtml from 'escape-html';
import { VERSION } from '../core/package-files.js';
import { figureRows } from '../measurements/figures.js';
import type { Verdict } from './verdict.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 1040px; margin: 2em auto; padding: 0 1em; }
summary { cursor: pointer; font-size: 1.1em; padding: .5em 0; }
details { border-top: 1px solid #ddd; }
table { border-collapse: collapse; width: 100%; margin-bottom: 1em; }
th, td { text-align: left; vertical-align: top; padding: .3em .6em; border-bottom: 1px solid #eee; }
dl { display: flex; flex-wrap: wrap; gap: .6em; } dl div { background: #f3f5f7; padding: .4em .8em; border-radius: 4px; }
dt { font-size: .8em; color: #555; } dd { margin: 0; font-weight: 600; }
svg { max-width: 100%; height: auto; }
.passed { color: #0a6b4f; } .failed, .error { color: #b3400a; }`;

const MARKS = { passed: '✓ passed', failed: '✗ failed', error: '! error' };
const mark = (outcome: Verdict['outcome']): string =>
  `<b class="${outcome}">${MARKS[outcome].replace(' ', '&nbsp;')}</b>`;

export function tallyOf(verdicts: readonly Verdict[]): string {
  const count = (outcome: Verdict['outcome']): number =>
    verdicts.filter((verdict) => verdict.outcome === outcome).length;
  return `${count('passed')} passed, ${count('failed')} failed${count('error') > 0 ? `, ${count('error')} could not be run` : ''}`;
}

function section(
  { name, description, outcome, checks, notes, figures, measurements = {} }: Verdict,
  isOpen: boolean,
): string {
  const rows = checks.map(
    ({ passed, expected, found }) =>
      `<tr><td>${mark(passed ? 'passed' : 'failed')}<td>${escapeHtml(expected)}<td>${escapeHtml(found)}`,
  );
  const measured = figureRows(measurements).map(([label, value]) => `<div><dt>${label}<dd>${value}</div>`);
  return `<details${isOpen ? ' open' : ''}>
<summary>${mark(outcome)} ${escapeHtml(name)}${description ? ` <small>${escapeHtml(description)}</small>` : ''}</summary>
${measured.length > 0 ? `<dl>${measured.join('')}</dl>` : ''}${figures.join('\n')}
<table><tr><th><th>Expected<th>Found${rows.join('\n')}</table>
${notes.map((note) => `<p>Note: ${escapeHtml(note)}</p>`).join('')}
</details>`;
}

/** One page with its plots inside it. The cases that did not pass come first, opened. */
export function htmlReport(verdicts: readonly Verdict[]): string {
  const others = verdicts.filter(({ outcome }) => outcome !== 'passed');
  const passed = verdicts.filter(({ outcome }) => outcome === 'passed');
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>pulsepair: ${tallyOf(verdicts)}</title><style>${STYLE}</style>
<h1>${tallyOf(verdicts)}</h1>
<p>pulsepair ${VERSION}, ${new Date().toISOString().slice(0, 19)}Z</p>
${[...others.map((verdict) => section(verdict, true)), ...passed.map((verdict) => section(verdict, verdicts.length === 1))].join('\n')}
</html>
`;
}
