import type { Frame, Request, Status } from '../messages.js';
import { createControls, setPressed, setUnlessEditing } from './controls.js';
import { show } from './dom.js';
import { createPanels, createRawPanel } from './panels.js';
import { createQualityReadOut } from './quality.js';

const RETRY_MS = 1000;

let socket: WebSocket;

function send(request: Request): void {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

const drawFrame = createPanels((gate) => send({ kind: 'choose', gate }));
const showQuality = createQualityReadOut();
const [showStatus, drawRaw] = [createControls(send), createRawPanel()];

function connect(): void {
  socket = new WebSocket(`ws://${location.host}/`);
  socket.addEventListener('open', () => setPressed('pause', false));
  socket.addEventListener('message', ({ data }) => {
    const message: Frame | Status = JSON.parse(data);
    if (message.kind === 'status') {
      showStatus(message);
      return drawRaw(message);
    }
    // A hidden tab gets no animation frames, and so asks for no more.
    requestAnimationFrame(() => {
      send({ kind: 'drawn' });
      drawFrame(message);
      showQuality(message);
      setUnlessEditing('gate', message.chosen.gate);
      show('flagged', `${(100 * message.flaggedShare).toFixed(1)}%`);
    });
  });
  socket.addEventListener('close', () => {
    show('connection', 'pulsepair has stopped', true);
    setTimeout(connect, RETRY_MS);
  });
}

connect();
