import { extname } from 'node:path';
import { InputError } from '../core/errors.js';
import type { Ray } from '../core/signal.js';
import { abandonAll, type Output, type RunInfo } from '../pipeline/output.js';
import { DATA, META, stemOf } from '../recordings/sigmf/metadata.js';
import { csvEncoder } from './csv.js';
import { openCleanedIq } from './dwell-recording.js';
import { jsonLinesEncoder } from './json-lines.js';
import { checkOutputPaths, OutputFile } from './output-file.js';
import { sigmfPaths } from './sigmf-file.js';
import { StandardOutput } from './standard-output.js';

async function encodedFile(path: string, encode: (ray: Ray) => Uint8Array): Promise<Output> {
  const file = await OutputFile.create(path);
  return {
    write: ({ ray }) => file.writer.write(encode(ray)),
    drained: () => file.writer.drained(),
    finish: (isComplete) => file.commit(isComplete),
    abandon: () => file.discard(),
  };
}

function csvOnStandardOutput(run: RunInfo): Output {
  const stdout = new StandardOutput();
  const encode = csvEncoder(run);
  return {
    write: ({ ray }) => stdout.write(encode(ray)),
    drained: () => stdout.drained(),
    finish: () => stdout.drained().then(() => undefined),
  };
}

const OPENERS: Record<string, (path: string, run: RunInfo) => Promise<Output>> = {
  '.csv': (path, run) => encodedFile(path, csvEncoder(run)),
  '.jsonl': (path) => encodedFile(path, jsonLinesEncoder()),
  '.nc': async (path, run) => (await import('./cfradial/open.js')).openCfRadial(path, run),
  '.iwrf_ts': async (path, run) => (await import('./cleaned-iwrf.js')).openCleanedIwrf(path, run),
  [META]: openCleanedIq,
  [DATA]: openCleanedIq,
  '.png': async (path, run) => (await import('./picture.js')).openPicture(path, run),
};

export const OUTPUT_EXTENSIONS = Object.keys(OPENERS);

function openerOf(path: string): (path: string, run: RunInfo) => Promise<Output> {
  if (path === '-') return async (_, run) => csvOnStandardOutput(run);
  const opener = OPENERS[extname(path).toLowerCase()];
  if (!opener)
    throw new InputError(
      `Cannot tell what to write to ${path}. End its name with one of ${OUTPUT_EXTENSIONS.join(', ')}.`,
    );
  return opener;
}

/** Opens each path by its extension, and "-" as CSV on standard output. */
export async function openOutputs(paths: readonly string[], run: RunInfo): Promise<Output[]> {
  const openers = paths.map(openerOf);
  checkOutputPaths(
    paths.flatMap((path) => (path === stemOf(path) ? [path] : sigmfPaths(path))),
    run.feed.paths ?? [],
  );
  const outputs: Output[] = [];
  try {
    for (const [k, open] of openers.entries()) outputs.push(await open(paths[k], run));
    return outputs;
  } catch (error) {
    await abandonAll(outputs);
    throw error;
  }
}
