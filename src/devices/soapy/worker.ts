// The other thread of thread.ts.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { causeOf, InputError } from '../../core/errors.js';
import { bytesPerSample } from '../../core/sample-format.js';
import { Library } from './library.js';
import { openReceiver } from './native-receiver.js';
import { type FromWorker, STATES, type WorkerSetup } from './protocol.js';
import { Reading } from './reading.js';
import type { Receiver } from './receiver.js';
import { type Request, setUp, wireOf } from './set-up.js';

const { job, state }: WorkerSetup = workerData;
const port = parentPort as MessagePort;
const tell = (message: FromWorker): void =>
  port.postMessage(message, message.kind === 'bytes' ? [message.bytes.buffer as ArrayBuffer] : []);

function receive(receiver: Receiver, request: Request): void {
  const applied = setUp(receiver, request);
  const wire = wireOf(receiver.nativeFormat(request.receiveChannels[0]));
  const stream = receiver.openStream(wire.soapyFormat, bytesPerSample(wire.format), request.receiveChannels);
  try {
    tell({ kind: 'ready', description: receiver.name, format: wire.format, applied });
    Atomics.wait(state, 0, STATES.waiting);
    const reading = new Reading(stream, wire, applied.sampleRateHz, tell);
    if (Atomics.load(state, 0) === STATES.streaming) stream.activate();
    while (Atomics.load(state, 0) === STATES.streaming) reading.readOnce();
  } finally {
    stream.close();
  }
}

function work(): void {
  const library = new Library(job.kind === 'list' ? 'Listing SoapySDR devices' : job.request.name);
  if (job.kind === 'list') {
    tell({ kind: 'found', devices: job.queries.flatMap((args) => library.enumerate(args)) });
    return;
  }
  const receiver = openReceiver(library, job.args);
  try {
    receive(receiver, job.request);
  } finally {
    receiver.close();
  }
}

try {
  work();
} catch (error) {
  tell({ kind: 'failed', message: `${causeOf(error)}.`, isInputError: error instanceof InputError });
}
