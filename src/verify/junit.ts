import { create } from 'xmlbuilder2';
import { printable } from '../plots/svg.js';
import { describeCheck, failuresOf, type Verdict } from './verdict.js';

/** The builder leaves what looks like an entity alone, so every ampersand is escaped for it. */
const asText = (text: string): string => printable(text).replaceAll('&', '&amp;');

export function junitXml(verdicts: readonly Verdict[]): string {
  const count = (outcome: Verdict['outcome']): number =>
    verdicts.filter((verdict) => verdict.outcome === outcome).length;
  const time = verdicts.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  const totals = { name: 'pulsepair', tests: verdicts.length, failures: count('failed'), errors: count('error'), time };
  const suite = create({ version: '1.0', encoding: 'UTF-8' }).ele('testsuites', totals).ele('testsuite', totals);
  for (const verdict of verdicts) {
    const { name, path = '', outcome, seconds, checks, notes } = verdict;
    const testCase = suite.ele('testcase', {
      name: asText(name),
      classname: 'pulsepair',
      file: asText(path),
      time: seconds.toFixed(3),
    });
    const failures = failuresOf(verdict).map(asText);
    if (outcome !== 'passed')
      testCase.ele(outcome === 'error' ? 'error' : 'failure', { message: failures[0] }).txt(failures.join('\n'));
    testCase.ele('system-out').txt(asText([...checks.map(describeCheck), ...notes].join('\n')));
  }
  return `${suite.end({ prettyPrint: true })}\n`;
}
