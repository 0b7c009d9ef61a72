import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { InputError } from '../core/errors.js';
import { startUnoptimised } from '../core/optimiser.js';
import { moduleUrl } from '../core/package-files.js';

/** A bundler leaves these 3 MB behind, so a bundled program that draws must have them installed beside it. */
function packaged(path: string): Buffer<ArrayBuffer> {
  try {
    return readFileSync(createRequire(moduleUrl()).resolve(path));
  } catch (cause) {
    throw new InputError(`A picture needs ${path}. Install that package beside the program.`, { cause });
  }
}

/** Optimising the renderer would take a second and 100 MB. Returns the font. */
async function startRenderer(): Promise<Buffer> {
  await startUnoptimised(async () => initWasm(new WebAssembly.Module(packaged('@resvg/resvg-wasm/index_bg.wasm'))));
  return packaged('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');
}

let font: Promise<Buffer> | undefined;

/** Draws with a font of its own, so that pictures are the same on a machine that has none. */
export async function renderPng(svg: string): Promise<Uint8Array> {
  font ??= startRenderer();
  const renderer = new Resvg(svg, { font: { fontBuffers: [await font] } });
  const image = renderer.render();
  try {
    return image.asPng();
  } finally {
    image.free();
    renderer.free();
  }
}
