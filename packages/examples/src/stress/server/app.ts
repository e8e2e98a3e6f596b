/**
 * The HTTP side. `GET /<kind>?seed&size` answers 200 with the result, or else with an error's name
 * and message as JSON. A client that has hung up can get its answer from `/outcome?seed`.
 */
import { createServer, type Server, type ServerResponse } from 'node:http';
import { QueueFullError } from '@concrt/ppl';
import { makeRoutes, type Body } from './routes';
import { KINDS } from './traffic';

interface Reply {
  readonly status: number;
  readonly body: Body | void;
}

const NOT_FOUND: Reply = { status: 404, body: 'There is no such page.' };

async function replyOf(work: () => PromiseLike<Body | void>): Promise<Reply> {
  try {
    return { status: 200, body: await work() };
  } catch (error) {
    const { name, message } = error as Error;
    const status = error instanceof QueueFullError ? 503 : 500;
    return { status, body: JSON.stringify({ name, message }) };
  }
}

export function makeApp(): Server {
  const routes = makeRoutes();
  const abandoned = new Map<number, Promise<Reply>>();

  function route(url: URL, response: ServerResponse): Promise<Reply> | Reply {
    const [seed, size] = ['seed', 'size'].map((name) => Number(url.searchParams.get(name)));
    if (url.pathname === '/outcome') {
      const outcome = abandoned.get(seed);
      abandoned.delete(seed);
      return outcome ?? NOT_FOUND;
    }
    const kind = KINDS.find((each) => url.pathname === `/${each}`);
    if (kind === undefined) return NOT_FOUND;
    const hungUp = new AbortController();
    response.on('close', () => response.writableEnded || hungUp.abort());
    const reply = replyOf(() => routes[kind]({ kind, seed, size }, hungUp.signal));
    if (kind === 'hangUp') {
      abandoned.set(seed, reply);
      // So that the client knows that there is work to hang up on.
      response.flushHeaders();
    }
    return reply;
  }

  // With a timeout, the client could send on a connection just as this end closes it.
  return createServer({ keepAliveTimeout: 0 }, async (request, response) => {
    const { status, body } = await route(new URL(request.url!, 'http://localhost'), response);
    response.statusCode = status;
    response.end(body);
  });
}
