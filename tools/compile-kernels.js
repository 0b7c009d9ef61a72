import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

import { rotateLoops } from './rotate-loops.js';

/** Compiles src/kernels/assembly to one WebAssembly module. */
export async function compileKernels() {
  let compiled;
  // The two warnings are about vectors in functions that JavaScript never calls, and about 64-bit addresses.
  const { error, stderr } = await asc.main(
    [
      'src/kernels/assembly/index.ts',
      '-o',
      'kernels.wasm',
      '-O3',
      '--enable',
      'simd',
      '--runtime',
      'stub',
      '--noAssert',
      '--use',
      'abort=',
      '--debug',
      '--disableWarning',
      '112',
      '--disableWarning',
      '201',
    ],
    {
      transforms: [rotateLoops],
      writeFile(_name, contents) {
        compiled = contents;
      },
    },
  );
  if (error) throw new Error(`${error.message}\n${stderr}`);

  // V8 does not inline WebAssembly calls, and a call spills every vector register. Inlining here lets the
  // kernels be written as small functions with no decorators, which the linter could not parse.
  const module = binaryen.readBinary(compiled);
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, MutableGlobals, NontrappingFPToInt } = binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | MutableGlobals | NontrappingFPToInt);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setDebugInfo(true); // Keeps function names for the profiler.
  binaryen.setAlwaysInlineMaxSize(200);
  module.optimize();
  module.optimize();
  return module.emitBinary();
}
