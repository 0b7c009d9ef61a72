import type { Command, OptionValues } from 'commander';
import { FaultError, InputError, PulsepairError } from '../core/errors.js';
import { checkOutputPaths, writeWholeFile } from '../outputs/output-file.js';
import { htmlReport, tallyOf } from '../verify/report.js';
import { describeCheck, failuresOf, type Verdict } from '../verify/verdict.js';
import { findCases, verifyCase } from '../verify/verify.js';
import { catchInterrupts } from './interrupt.js';
import { addDeviceOptions, addSettingOptions, sourceOptionsFrom } from './options.js';

const LABELS = { passed: 'ok   ', failed: 'FAIL ', error: 'ERROR' };

/** A path with no cases has a verdict of its own, so that it shows in the reports. */
function casesOrVerdict(path: string): (string | Verdict)[] {
  try {
    return findCases(path);
  } catch (error) {
    if (!(error instanceof PulsepairError)) throw error;
    const checks = [{ expected: 'at least one case', found: error.message, passed: false }];
    return [
      {
        name: path,
        outcome: error instanceof FaultError ? 'failed' : 'error',
        checks,
        notes: [],
        seconds: 0,
        figures: [],
      },
    ];
  }
}

async function verify(paths: string[], options: OptionValues): Promise<void> {
  const signal = catchInterrupts();
  const { junit, html, transmit, updateBaselines } = options;
  const entries = [...new Set(paths.flatMap(casesOrVerdict))];
  if (junit && !/\.xml$/i.test(junit)) throw new InputError(`--junit ${junit}: the name must end in .xml.`);
  if (html && !/\.html?$/i.test(html)) throw new InputError(`--html ${html}: the name must end in .html.`);
  checkOutputPaths(
    [junit, html].filter(Boolean),
    entries.filter((entry) => typeof entry === 'string'),
  );

  const verdicts: Verdict[] = [];
  for (const entry of entries) {
    const verdict =
      typeof entry === 'string'
        ? await verifyCase(entry, {
            ...sourceOptionsFrom(options),
            transmit,
            updateBaselines,
            signal,
            figures: Boolean(html),
          })
        : entry;
    verdicts.push(verdict);
    const measured = verdict.checks
      .filter(({ passed, isMeasured }) => passed && isMeasured)
      .map((check) => `ok: ${describeCheck(check)}`);
    const details = [...failuresOf(verdict), ...measured, ...verdict.notes.map((note) => `note: ${note}`)];
    console.log([`${LABELS[verdict.outcome]} ${verdict.name}`, ...details].join('\n        '));
  }
  console.log(`\n${tallyOf(verdicts)}`);
  if (junit) await writeWholeFile(junit, (await import('../verify/junit.js')).junitXml(verdicts));
  if (html) await writeWholeFile(html, htmlReport(verdicts));
  const outcomes = verdicts.map(({ outcome }) => outcome);
  process.exitCode = outcomes.includes('error') ? 2 : Number(outcomes.includes('failed'));
}

export function define(program: Command): void {
  const command = program
    .command('verify')
    .description('run cases, and say whether each passes')
    .argument('<paths...>', 'case files, or folders of *.case.json')
    .option('--junit <file>', 'write JUnit XML')
    .option('--html <file>', 'write a report with plots')
    .option('--update-baselines', 'rewrite the baselines from this run')
    .option('--transmit', 'let cases with a stimulus transmit; radiating needs a licence')
    .option('--profile <name|file>', "use this instead of each case's profile");
  addDeviceOptions(addSettingOptions(command)).action(verify);
}
