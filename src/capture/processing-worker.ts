// The other thread of side-processing.ts. It runs the same path as a replay, on items that it asks for one by one.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { causeOf, InputError } from '../core/errors.js';
import { openOutputs } from '../outputs/open.js';
import { summaryRows } from '../outputs/summary.js';
import { runToOutputs } from '../pipeline/run.js';
import type { Tally } from '../pipeline/tally.js';
import type { Feed, FeedItem } from '../profile/feed.js';
import { ByteSource } from '../sources/byte-source.js';
import type { FromWorker, ToWorker, WorkerSetup } from './side-processing.js';

const setup: WorkerSetup = workerData;
const port = parentPort as MessagePort;
const tell = (message: FromWorker): void => port.postMessage(message);
let startTime: number | undefined;
let isLocked = false;

function askForNext(): Promise<ToWorker[]> {
  tell({ kind: 'next', isLocked });
  return once(port, 'message');
}

/** The next item is on its way while this one is processed. Bytes last until the one after is asked for. */
async function* items(): AsyncGenerator<FeedItem> {
  for (let coming = askForNext(); ; ) {
    const [reply] = await coming;
    if (!reply.item) return;
    coming = askForNext();
    startTime = reply.startTime;
    yield reply.item.kind === 'settings' ? { kind: 'retune', fixed: {}, stated: reply.item.settings } : reply.item;
  }
}

const feed: Feed = {
  ...setup.feed,
  isLive: true,
  get startTime() {
    return startTime;
  },
  fixed: {},
  stated: setup.settings,
  items: items(),
  close: async () => {},
};

async function run(): Promise<void> {
  const source = new ByteSource(feed, { profile: {}, flags: {} });
  const tally = await runToOutputs(source, await openOutputs(setup.outputs, source), {
    threads: setup.threads,
    onWarning: (message) => tell({ kind: 'warning', message }),
    onProgress(sofar: Tally) {
      isLocked = sofar.isLocked;
    },
  });
  tell({ kind: 'done', summary: summaryRows(tally, source.settings) });
}

run().catch((error) =>
  tell({ kind: 'failed', message: `${causeOf(error)}.`, isInputError: error instanceof InputError }),
);
