/** Holds an answer to the serial computation, or to the one error that its request should meet. */
import type { Answer } from './client';
import type { Request } from './traffic';
import { bytesOf, complaintOf, digestOf, idsOf, rowOf, slowStep } from './work';

export interface Verdict {
  /** `'right'`, the name of the error that was right, `'wrong'` or `'missing'`. */
  readonly outcome: string;
  /** For the last two, what happened. */
  readonly fault?: string;
}

interface Failure {
  readonly name: string;
  readonly message?: string;
}

/** Kept, so that checking a long loop does not take the cores that the server is measured on. */
const slowSteps: number[] = [];

function expectedOf({ kind, seed, size }: Request): Uint8Array | string | Failure {
  switch (kind) {
    case 'small':
    case 'beside':
    case 'large':
    case 'shared':
      return bytesOf(seed, size);
    case 'chain':
    case 'async':
    case 'pipeline':
      return digestOf(bytesOf(seed, size));
    case 'transform':
      return JSON.stringify(idsOf(seed, size).map(rowOf));
    case 'long':
    case 'burst':
      return Array.from(
        { length: size },
        (_, at) => (slowSteps[at] ??= slowStep(at)) ^ seed,
      ).join();
    case 'throws':
      return { name: 'RangeError', message: complaintOf(seed) };
    case 'timeout':
    case 'hangUp':
    case 'runaway':
      return { name: 'TaskCanceledError' };
    case 'lost':
      return { name: 'WorkerLostError' };
  }
}

function failureIn(body: Buffer): Failure {
  try {
    const { name, message } = JSON.parse(body.toString()) as Failure;
    return { name, message };
  } catch {
    return { name: 'an unnamed error', message: body.toString() };
  }
}

/** @param metBurst a burst was under way at some time between the request and its answer */
export function judge(request: Request, answer: Answer, metBurst: boolean): Verdict {
  const faulty = (outcome: string, what: string): Verdict => ({
    outcome,
    fault: `/${request.kind}?seed=${request.seed}&size=${request.size} ${what}`,
  });
  if ('missing' in answer) return faulty('missing', `got no answer: ${answer.missing}`);
  const failure = answer.status === 200 ? undefined : failureIn(answer.body);
  // A pipeline's stages are never refused.
  if (failure?.name === 'QueueFullError' && metBurst && request.kind !== 'pipeline')
    return { outcome: failure.name };
  const got = failure ? `${failure.name} (${failure.message})` : `${answer.body.length} bytes`;
  const expected = expectedOf(request);
  if (typeof expected === 'string' || expected instanceof Uint8Array) {
    if (!failure && answer.body.equals(Buffer.from(expected))) return { outcome: 'right' };
    return faulty('wrong', `got ${got}, and not the serial result`);
  }
  const { name, message = failure?.message } = expected;
  if (failure?.name === name && failure.message === message) return { outcome: name };
  return faulty('wrong', `got ${got}, and not its ${name}`);
}
