import { InputError } from '../core/errors.js';
import { abandonAll, type Output, type RunInfo } from '../pipeline/output.js';
import { OUTPUT_EXTENSIONS, OUTPUT_FORMATS } from './catalogue.js';
import { csvEncoder } from './csv.js';
import { encodedStandardOutput } from './encoded.js';
import type { OutputFormat } from './format.js';
import { checkOutputPaths } from './output-file.js';

const STANDARD_OUTPUT: OutputFormat = {
  extensions: [],
  open: async (_, run) => encodedStandardOutput(csvEncoder(run)),
};

function formatFor(path: string): OutputFormat {
  if (path === '-') return STANDARD_OUTPUT;
  const format = OUTPUT_FORMATS.find(({ extensions }) =>
    extensions.some((ending) => path.toLowerCase().endsWith(ending)),
  );
  if (format) return format;
  throw new InputError(
    `Cannot tell what to write to ${path}. End its name with one of ${OUTPUT_EXTENSIONS.join(', ')}.`,
  );
}

/** Opens each path by its extension, and "-" as CSV on standard output. */
export async function openOutputs(paths: readonly string[], run: RunInfo): Promise<Output[]> {
  const formats = paths.map(formatFor);
  checkOutputPaths(
    paths.flatMap((path, k) => formats[k].filesOf?.(path) ?? [path]),
    run.feed.paths ?? [],
  );
  const outputs: Output[] = [];
  try {
    for (const [k, { open }] of formats.entries()) outputs.push(await open(paths[k], run));
    return outputs;
  } catch (error) {
    await abandonAll(outputs);
    throw error;
  }
}
