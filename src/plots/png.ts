import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { InputError } from '../core/errors.js';
import { moduleUrl } from '../core/package-files.js';

/** A bundler leaves these 3 MB behind, so a bundled program that draws must have them installed beside it. */
function packaged(path: string): Buffer {
  try {
    return readFileSync(createRequire(moduleUrl()).resolve(path));
  } catch (cause) {
    throw new InputError(`A picture needs ${path}. Install that package beside the program.`, { cause });
  }
}

let font: Promise<Buffer> | undefined;

/** Draws with a font of its own, so that pictures are the same on a machine that has none. */
export async function renderPng(svg: string): Promise<Uint8Array> {
  font ??= initWasm(packaged('@resvg/resvg-wasm/index_bg.wasm')).then(() =>
    packaged('dejavu-fonts-ttf/ttf/DejaVuSans.ttf'),
  );
  const renderer = new Resvg(svg, { font: { fontBuffers: [await font] } });
  const image = renderer.render();
  try {
    return image.asPng();
  } finally {
    image.free();
    renderer.free();
  }
}
