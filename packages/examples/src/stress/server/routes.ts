/** What the server does for each kind of request, as an application would write it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Call, SingleAssignment, Transformer, send, sendAsync } from '@concrt/agents-lite';
import { createTask, interruptionPoint, sharedArray } from '@concrt/ppl';
import { parallelForAsync, parallelTransformAsync } from '@concrt/ppl';
import { waitAsync } from '@concrt/scheduler';
import type { Kind, Request } from './traffic';
import { byteAt, bytesOf, complaintOf, digestOf, idsOf, rowOf, slowStep } from './work';

export type Body = Uint8Array | string;

/** @param hungUp aborts if the client goes away */
export type Route = (request: Request, hungUp: AbortSignal) => PromiseLike<Body | void>;

interface Order<Content> {
  readonly content: Content;
  readonly reply: SingleAssignment<string>;
}

/** One network of three stages, which all requests share. */
function makePipeline(): Route {
  const answer = new Call(({ content, reply }: Order<string>) => void send(reply, content));
  const digest = new Transformer(
    ({ content, reply }: Order<Uint8Array>) => ({ content: digestOf(content), reply }),
    { target: answer },
  );
  const fetch = new Transformer(
    ({ content, reply }: Order<Request>) => ({
      content: bytesOf(content.seed, content.size),
      reply,
    }),
    { target: digest },
  );
  return async (request) => {
    const reply = new SingleAssignment<string>();
    await sendAsync(fetch, { content: request, reply });
    return reply.valueAsync();
  };
}

/** Work that only its signal can end: a loop, a task that looks now and then, or one that waits. */
function endless(seed: number, signal: AbortSignal): PromiseLike<void> {
  const poll = (): void => {
    for (let step = 0; ; step++) {
      slowStep(step);
      interruptionPoint();
    }
  };
  if (seed % 3 === 0) return parallelForAsync(0, 1e12, slowStep, { signal });
  if (seed % 3 === 1) return createTask(poll, { signal });
  return createTask(async () => waitAsync(1e9), { signal });
}

/** A match that would backtrack for years, and that only the end of its thread can stop. */
function runaway({ seed, size }: Request): PromiseLike<Body | void> {
  const text = `${'a'.repeat(64)}!`;
  const match = (): string => String(/^(a+)+$/.test(text));
  const options = { signal: AbortSignal.timeout(size), killAfter: 100 };
  return seed % 2 === 0 ? createTask(match, options) : parallelForAsync(0, 2, match, options);
}

/** Throws from a task, an async body, the middle of a chain, or one iteration of a loop. */
function throwing({ seed, size }: Request): PromiseLike<Body | void> {
  const fail = (): never => {
    throw new RangeError(complaintOf(seed));
  };
  if (seed % 4 === 0) return createTask(fail);
  if (seed % 4 === 1) return createTask(async () => sleep(1).then(fail));
  if (seed % 4 === 2)
    return createTask(() => bytesOf(seed, size))
      .andThen<Uint8Array>(fail)
      .andThen(digestOf);
  return parallelForAsync(0, size, (index) => index === seed % size && fail());
}

const bytes: Route = ({ seed, size }) => createTask(() => bytesOf(seed, size));

export function makeRoutes(): Record<Kind, Route> {
  return {
    small: bytes,
    beside: bytes,
    large: bytes,
    chain: ({ seed, size }) => createTask(() => bytesOf(seed, size)).andThen(digestOf),
    transform: async ({ seed, size }) =>
      JSON.stringify(await parallelTransformAsync(idsOf(seed, size), rowOf)),
    async shared({ seed, size }, signal) {
      const out = sharedArray(Uint8Array, size);
      await parallelForAsync(0, size, (index) => (out[index] = byteAt(seed, index)), { signal });
      return out;
    },
    async: ({ seed, size }) =>
      createTask(async () => {
        await sleep(seed % 20);
        return Buffer.from(await crypto.subtle.digest('SHA-256', bytesOf(seed, size))).toString(
          'hex',
        );
      }),
    pipeline: makePipeline(),
    throws: throwing,
    timeout: ({ seed, size }) => endless(seed, AbortSignal.timeout(size)),
    hangUp: ({ seed }, signal) => endless(seed, signal),
    runaway,
    lost: () => createTask<void>(() => process.exit(1)),
    async long({ seed, size }, signal) {
      const out = sharedArray(Int32Array, size);
      await parallelForAsync(0, size, (index) => (out[index] = slowStep(index) ^ seed), { signal });
      return out.join();
    },
    burst: ({ seed, size }) =>
      createTask(() => Array.from({ length: size }, (_, index) => slowStep(index) ^ seed).join()),
  };
}
