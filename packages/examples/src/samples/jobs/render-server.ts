// A server that renders Markdown on its workers, streams a chain, and stops work for a client that leaves.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { marked } from 'marked';
import { TaskCanceledError, createTask, parallel } from '@concrt/ppl';
import { listenLocally } from '../support/listen-locally';
import { isPrime } from '../support/primes';

const KILL_AFTER_MS = 200;

let noteHangUp: () => void;
const hangUp = new Promise<void>((resolve) => (noteHangUp = resolve));

async function answer(request: IncomingMessage, response: ServerResponse, signal: AbortSignal) {
  if (request.url === '/render') {
    const page = await text(request);
    // A page may make the parser's patterns run away, and only ending its thread stops that.
    const html = await createTask(() => marked.parse(page), { signal, killAfter: KILL_AFTER_MS });
    response.end(html);
  } else if (request.url === '/render-lines') {
    const pages = parallel(createInterface(request), { signal });
    await pipeline(
      pages.map((line) => `${marked.parseInline(line)}\n`),
      response,
    );
  } else if (request.url === '/primes') {
    const primes = parallel.range(0, 1e14, { signal }).filter(isPrime);
    for await (const prime of primes) {
      if (!response.write(`${prime}\n`)) await once(response, 'drain', { signal });
    }
  } else {
    response.writeHead(404).end();
  }
}

const server = createServer((request, response) => {
  const controller = new AbortController();
  response.on('close', () => controller.abort());
  answer(request, response, controller.signal).catch((error: Error) => {
    if (error instanceof TaskCanceledError || controller.signal.aborted) return noteHangUp();
    if (response.headersSent) response.destroy(error);
    else response.writeHead(500).end(error.message);
  });
});

async function visit(): Promise<void> {
  const origin = await listenLocally(server);
  const post = async (path: string, body: string) =>
    (await (await fetch(origin + path, { method: 'POST', body })).text()).trim();
  console.log(await post('/render', '# Hello'));
  console.log(await post('/render-lines', '*one*\n**two**'));
  let received = '';
  for await (const chunk of (await fetch(`${origin}/primes`)).body!) {
    received += Buffer.from(chunk).toString();
    if (received.length > 20) break;
  }
  await hangUp;
  console.log(`primes until the client left: ${received.split('\n').slice(0, 5).join(' ')} …`);
  server.close().closeAllConnections();
}

void visit();
