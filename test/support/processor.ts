import { Processor } from '../../src/pipeline/processor.js';

export const processor = new Processor();
export const processDwell = processor.process.bind(processor);
export const cleanDwell = processor.clean.bind(processor);
export const rayOf = processor.measure.bind(processor);

/** The workspace that the last dwell was given, for tests that call the kernels themselves. */
export const lastWorkspace = () => processor.workspaces[0];
export const kernels = () => lastWorkspace().kernels;
