// The other end of helper.ts.
import { type MessagePort, workerData } from 'node:worker_threads';
import type { Radar } from '../../core/signal.js';
import { detectorNamed } from '../../interference/catalogue.js';
import { Processor } from '../processor.js';
import type { Answer, HelperSetup, Job } from './messages.js';

const { settings, port }: HelperSetup & { port: MessagePort } = workerData;
const [processor, detector] = [new Processor(), detectorNamed(settings.detector, settings)];
let radar: Radar;

function answerTo(job: Job): Answer {
  radar = job.radar ?? radar;
  try {
    const { ray: whole, cancelled } = processor.process({ ...job.dwell, radar }, detector, settings);
    const { radar: _, rangeMetres: __, ...ray } = whole;
    return { ray, cancelled };
  } catch {
    return 'failed';
  }
}

port.on('message', (job: Job) => port.postMessage(answerTo(job)));
port.postMessage('ready' satisfies Answer);
