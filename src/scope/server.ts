import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import embeddedPage from '#embedded/page';
import { causeOf, errorCode, InputError } from '../core/errors.js';
import type { ScopeSession } from './session.js';
import { serveViewer } from './viewer.js';

const FILES = [
  ['/', 'index.html', 'text/html'],
  ['/main.js', 'main.js', 'text/javascript'],
  ['/style.css', 'style.css', 'text/css'],
];

const HEADERS = {
  'Content-Security-Policy': "default-src 'self'; img-src data:; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** Another site can reach loopback by pointing its own name at it, and then the Host gives it away. Any port may be a tunnel's. */
const isOurHost = ({ headers }: IncomingMessage): boolean =>
  /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '');
const isOurOrigin = ({ headers }: IncomingMessage): boolean => headers.origin === `http://${headers.host}`;

export async function serveScope(
  session: ScopeSession,
  port: number,
): Promise<{ url: string; close(): Promise<void> }> {
  const page: Record<string, string> = JSON.parse(embeddedPage);
  const files = new Map(FILES.map(([url, name, type]) => [url, { type, body: page[name] }]));
  const server = createServer((request, response) => {
    const file = files.get(request.url?.split('?')[0] ?? '');
    if (!isOurHost(request) || (request.headers.origin && !isOurOrigin(request))) response.writeHead(403).end();
    else if (!file) response.writeHead(404).end();
    else response.writeHead(200, { ...HEADERS, 'Content-Type': `${file.type}; charset=utf-8` }).end(file.body);
  });
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 1024 });
  server.on('upgrade', (request, socket, head) => {
    if (isOurHost(request) && isOurOrigin(request))
      sockets.handleUpgrade(request, socket, head, (viewer) => serveViewer(viewer, session));
    else socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
  });

  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error) => {
    throw new InputError(
      `Cannot listen on port ${port}: ${errorCode(error) === 'EADDRINUSE' ? 'it is in use' : causeOf(error)}. Choose another with --port.`,
    );
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    async close() {
      for (const viewer of sockets.clients) viewer.terminate();
      server.close();
      server.closeAllConnections();
    },
  };
}
