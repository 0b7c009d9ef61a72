import type { WebSocket } from 'ws';
import * as z from 'zod';
import type { Dwell } from '../core/signal.js';
import { Processor } from '../pipeline/processor.js';
import { settingsSchema } from '../profile/settings.js';
import { frameOf } from './frame.js';
import { CONTROLS, type Request } from './messages.js';
import type { ScopeSession } from './session.js';

const FRAME_INTERVAL_MS = 40;
const STATUS_INTERVAL_MS = 250;
const MOST_BUFFERED_BYTES = 2 ** 20;

const requestSchema: z.ZodType<Request> = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('drawn') }),
  z.strictObject({ kind: z.literal('choose'), gate: z.int().min(0) }),
  z.strictObject({ kind: z.literal('pause'), isPaused: z.boolean() }),
  z.strictObject({ kind: z.literal('record'), isOn: z.boolean() }),
  z.strictObject({
    kind: z.literal('control'),
    controls: z.strictObject(Object.fromEntries(CONTROLS.map((name) => [name, settingsSchema.shape[name]]))),
  }),
]);

function parseRequest(text: string): Request | undefined {
  try {
    return requestSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** Serves one open page. It gets a frame only when it has drawn the last, so a slow one skips dwells and holds nothing up. */
export function serveViewer(socket: WebSocket, session: ScopeSession): void {
  const processor = new Processor();
  let dwell: Dwell | undefined;
  let gate: number | undefined;
  let isPaused = false;
  let isDrawing = false;
  let isStale = false;
  let nextFrameMs = 0;

  const send = (message: object): void => {
    if (socket.bufferedAmount < MOST_BUFFERED_BYTES) socket.send(JSON.stringify(message));
  };

  function showIfDue(): void {
    const startMs = performance.now();
    if (!dwell || !isStale || isDrawing || startMs < nextFrameMs || socket.bufferedAmount >= MOST_BUFFERED_BYTES)
      return;
    const frame = frameOf(processor, dwell, session.settings, gate);
    gate ??= frame.chosen.gate;
    send(frame);
    isDrawing = true;
    isStale = false;
    // However large the dwells, the display takes no more than a quarter of the time.
    nextFrameMs = startMs + Math.max(FRAME_INTERVAL_MS, 4 * (performance.now() - startMs));
  }

  const subscription = session.dwells$.subscribe((latest) => {
    if (isPaused) return;
    dwell = latest;
    isStale = true;
  });
  const timers = [
    setInterval(showIfDue, FRAME_INTERVAL_MS / 4),
    setInterval(() => send(session.status), STATUS_INTERVAL_MS),
  ];
  send(session.status);

  socket.on('message', (data) => {
    const request = parseRequest(String(data));
    if (!request) return socket.close(1008, 'Not a request that the scope knows.');
    if (request.kind === 'drawn') {
      isDrawing = false;
      return;
    }
    if (request.kind === 'choose') gate = request.gate;
    else if (request.kind === 'pause') isPaused = request.isPaused;
    else if (request.kind === 'record') session.record(request.isOn);
    else session.control(request.controls);
    isStale = true;
    send(session.status);
  });
  socket.on('error', () => socket.terminate());
  socket.on('close', () => {
    subscription.unsubscribe();
    for (const timer of timers) clearInterval(timer);
  });
}
