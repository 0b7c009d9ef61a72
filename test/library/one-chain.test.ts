import { readdirSync, readFileSync } from 'node:fs';
import { map, of } from 'rxjs';
import { describe, expect, test, vi } from 'vitest';
import {
  capture,
  estimateMoments,
  frameDwells,
  openSource,
  rejectInterference,
  robust,
  verifyCase,
  writeOutputs,
} from '../../src/index.js';
import { jsonLinesEncoder } from '../../src/outputs/json-lines.js';
import { Processor } from '../../src/pipeline/processor.js';
import { pulsepair } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { collect, median } from '../support/signals.js';

const file = scratchFolder();
const FIXTURES = readdirSync('fixtures').flatMap((name) => /^(.*)\.sigmf-meta$/.exec(name)?.[1] ?? []);
const SETTINGS = {
  defaults: {},
  regression: { clutter: 'regression', detector: 'hattori', hits: 16, minSqi: 0.3 },
  adaptive: { clutter: 'adaptive', width: 'hybrid', censor: ['interference'] },
};
const quiet = { onWarning() {} };

function asJsonLines(rays) {
  const encode = jsonLinesEncoder();
  return rays.map((ray) => Buffer.from(encode(ray)).toString()).join('');
}

describe.each(Object.entries(SETTINGS))('with the %s settings', (name, settings) => {
  test.each(FIXTURES)('the command, rays$, a capture and verify give the same rays of %s', async (fixture) => {
    const input = `fixtures/${fixture}`;
    const profile = file(`${name}.json`, { version: 1, settings });
    const named = (ending) => file(`${name}-${fixture}${ending}`);
    const baseline = named('.baseline.json');
    const spec = { version: 1, input, expect: [{ check: 'baseline', file: baseline }] };
    const [command, rays] = await Promise.all([
      pulsepair('process', input, '--profile', profile, '--out', named('.jsonl')),
      openSource(input, { profile, ...quiet }).then(({ rays$ }) => collect(rays$)),
      capture(input, { profile, out: named('-capture'), process: named('-side.jsonl'), ...quiet }),
      verifyCase(spec, { profile, updateBaselines: true }),
    ]);
    expect(command.status, command.stderr).toBe(0);
    expect(rays.length).toBeGreaterThan(0);
    const lines = readFileSync(named('.jsonl'), 'utf8');
    expect(asJsonLines(rays)).toBe(lines);
    expect(readFileSync(named('-side.jsonl'), 'utf8')).toBe(lines);

    // A baseline holds what verify saw, to four decimals.
    const rounded = (values) => Array.from(values, (value) => Number(value.toFixed(4)));
    const fields = ['velocityMps', 'powerDb', 'widthMps', 'snrDb', 'sqi'];
    const stored = JSON.parse(readFileSync(baseline, 'utf8')).rays.map((ray) => fields.map((key) => ray[key]));
    expect(JSON.stringify(stored)).toBe(JSON.stringify(rays.map((ray) => fields.map((key) => rounded(ray[key])))));
  });
});

test("rays$ follows a profile's clutter filter", async () => {
  const velocityWith = async (clutter) => {
    const source = await openSource('fixtures/clutter', { profile: { version: 1, settings: { clutter } } });
    const rays = await collect(source.rays$);
    return median(rays.flatMap((ray) => [...ray.velocityMps].filter((_, gate) => ray.snrDb[gate] > 10)));
  };
  expect(Math.abs(await velocityWith('none'))).toBeLessThan(1);
  expect(Math.abs(await velocityWith('regression'))).toBeGreaterThan(3);
});

test('the operators copy no cleaned dwell when they are piped together, and give the rays of rays$', async () => {
  const source = await openSource('fixtures/neighbour');
  const clean = vi.spyOn(Processor.prototype, 'clean');
  const cleaned$ = source.pulses$.pipe(frameDwells(), rejectInterference(robust()));
  const fused = await collect(cleaned$.pipe(estimateMoments()));
  expect(clean).not.toHaveBeenCalled();
  const apart = await collect(
    cleaned$.pipe(
      map((dwell) => dwell),
      estimateMoments(),
    ),
  );
  expect(clean).toHaveBeenCalledTimes(fused.length);
  clean.mockRestore();
  expect(fused).toEqual(await collect(source.rays$));
  expect(apart.map((ray) => ray.velocityMps)).toEqual(fused.map((ray) => ray.velocityMps));
});

test('a detector may run another pipeline in the middle of a dwell, since each has its own workspace', async () => {
  const [other] = await collect((await openSource('fixtures/rain')).pulses$.pipe(frameDwells({ hits: 8 })));
  const inner = robust();
  const meddler = {
    ...inner,
    clean(block) {
      of(other).pipe(estimateMoments()).subscribe();
      inner.clean(block);
    },
  };
  const source = await openSource('fixtures/neighbour');
  const rays = await collect(source.pulses$.pipe(frameDwells(), rejectInterference(meddler), estimateMoments()));
  expect(rays).toEqual(await collect(source.rays$));
});

test('writeOutputs writes the files of the command', async () => {
  const input = 'fixtures/lost-samples';
  await pulsepair('process', input, '--out', file('command.csv'), '--out', file('command.nc'));
  const summary = await writeOutputs(input, { out: [file('code.csv'), file('code.nc')] });
  for (const ending of ['csv', 'nc'])
    expect(readFileSync(file(`code.${ending}`)).equals(readFileSync(file(`command.${ending}`)))).toBe(true);
  const { captures } = JSON.parse(readFileSync(`${input}.sigmf-meta`, 'utf8'));
  expect(Object.values(summary.gaps)).toEqual([captures.length - 1]);
});
