/** Makes one request of the server. */
import { once } from 'node:events';
import { Agent, get, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Request } from './traffic';

export type Answer =
  { readonly status: number; readonly body: Buffer } | { readonly missing: string };

export class Client {
  readonly #agent = new Agent({ keepAlive: true });

  constructor(
    private readonly port: number,
    private readonly deadlineMs: number,
  ) {}

  /** Never rejects. A `hangUp` goes away after `size` ms, and then asks how its work ended. */
  async ask({ kind, seed, size }: Request): Promise<Answer> {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), this.deadlineMs);
    try {
      let response = await this.#get(`/${kind}?seed=${seed}&size=${size}`, deadline.signal);
      if (kind === 'hangUp') {
        await sleep(size);
        response.destroy();
        response = await this.#get(`/outcome?seed=${seed}`, deadline.signal);
      }
      return { status: response.statusCode!, body: await buffer(response) };
    } catch (error) {
      return { missing: deadline.signal.aborted ? `${this.deadlineMs} ms passed` : String(error) };
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#agent.destroy();
  }

  async #get(path: string, signal: AbortSignal): Promise<IncomingMessage> {
    const request = get({ host: '127.0.0.1', port: this.port, path, agent: this.#agent, signal });
    // Once there is a response, reading that is what fails.
    request.on('error', () => {});
    return (await once(request, 'response'))[0] as IncomingMessage;
  }
}
