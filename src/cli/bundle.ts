// Parsing and compiling the command takes twice as long as starting Node. So the build saves its bytecode beside it.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

/** Bytecode serves only the build of Node that made it. Under any other, the source is compiled as usual. */
export const bytecodeOf = (bundle: URL): string =>
  `${fileURLToPath(bundle)}.${process.version}-${process.platform}-${process.arch}.bytecode`;

/** Runs what `tools/bundle.js` made of `program.ts`. That is all ASCII, which takes a fraction of the time to read. */
export function runBundle(bundle: URL): Script {
  const script = new Script(readFileSync(bundle, 'latin1'), {
    filename: fileURLToPath(bundle),
    cachedData: existsSync(bytecodeOf(bundle)) ? readFileSync(bytecodeOf(bundle)) : undefined,
  });
  script.runInThisContext()(createRequire(bundle), (name: string) => import(name), bundle.href);
  return script;
}
