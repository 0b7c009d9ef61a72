// Outputs that turn each ray into bytes, and need nothing else. An encoder's bytes need last only until its next ray.
import type { Ray } from '../core/signal.js';
import type { Output } from '../pipeline/output.js';
import { OutputFile } from './output-file.js';
import { StandardOutput } from './standard-output.js';

export async function encodedFile(path: string, encode: (ray: Ray) => Uint8Array): Promise<Output> {
  const file = await OutputFile.create(path);
  return {
    write: ({ ray }) => file.writer.writeCopy(encode(ray)),
    drained: () => file.writer.drained(),
    finish: (isComplete) => file.commit(isComplete),
    abandon: () => file.discard(),
  };
}

export function encodedStandardOutput(encode: (ray: Ray) => Uint8Array): Output {
  const stdout = new StandardOutput();
  return {
    write: ({ ray }) => stdout.write(Buffer.from(encode(ray))),
    drained: () => stdout.drained(),
    finish: () => stdout.drained().then(() => undefined),
  };
}
