import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { initWasm, Resvg } from '@resvg/resvg-wasm';

const packaged = (path: string): Promise<Buffer> => readFile(createRequire(import.meta.url).resolve(path));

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
