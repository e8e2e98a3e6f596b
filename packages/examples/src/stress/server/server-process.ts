/** The server, as the load generator's process sees it. Every wait for it has a deadline. */
import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import type { Reading, Sample } from './monitor';
import type { News } from './server-main';

export class ServerProcess {
  readonly samples: Sample[] = [];
  readonly #child = fork(join(__dirname, 'server-main.js'));
  readonly #events = new EventEmitter();
  readonly #ended = new AbortController();

  constructor(private readonly deadlineMs: number) {
    this.#child.on('message', ({ port, sample, reading }: News) => {
      if (sample) this.samples.push(sample);
      else this.#events.emit(reading ? 'reading' : 'port', reading ?? port);
    });
    this.#child.on('error', (error) => this.#ended.abort(error));
    this.#child.on('exit', (code, signal) => {
      this.#events.emit('exit', code ?? signal);
      this.#ended.abort(new Error(`The server ended, with ${code ?? signal}.`));
    });
  }

  /** Aborts, with the reason, once the server has ended. */
  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  port(): Promise<number> {
    return this.#next('port', 'start');
  }

  read(): Promise<Reading> {
    if (this.#child.connected) this.#child.send('read');
    return this.#next('reading', 'give its figures');
  }

  /** @throws Error unless it then ends by itself, with status 0 */
  async close(): Promise<void> {
    if (this.#child.connected) this.#child.disconnect();
    const status = await this.#next<number | string>('exit', 'end once it was closed');
    if (status !== 0) throw new Error(`The server ended, with ${status}.`);
  }

  kill(): void {
    this.#child.kill('SIGKILL');
  }

  async #next<Value>(event: string, duty: string): Promise<Value> {
    const late = new Error(`The server did not ${duty} within ${this.deadlineMs} ms.`);
    const timer = setTimeout(() => this.#ended.abort(late), this.deadlineMs);
    try {
      return (await once(this.#events, event, { signal: this.ended }))[0] as Value;
    } catch {
      throw this.ended.reason;
    } finally {
      clearTimeout(timer);
    }
  }
}
