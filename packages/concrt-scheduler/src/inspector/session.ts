/** An in-process session with V8's inspector. It answers at once, and opens no port. */
import type { Runtime, Session } from 'node:inspector';
import { loadModule } from '../modules/packages';
import { realGlobal } from '../platform/host';

/** Carries objects between this module and the expressions that the inspector evaluates. */
interface Mailbox {
  subject?: unknown;
  received?: unknown[];
  index?: number;
}

export const MAILBOX = '__concrtInspected';
let session: Session | undefined;

export function mailbox(): Mailbox {
  if (!(MAILBOX in realGlobal)) Object.defineProperty(realGlobal, MAILBOX, { value: {} });
  return Reflect.get(realGlobal, MAILBOX) as Mailbox;
}

/** An in-process session answers before `post` returns. */
export function ask<Answer>(connected: Session, method: string, parameters: object): Answer {
  let failure: Error | null = null;
  let answer: unknown;
  connected.post(method, parameters, (error, result) => {
    failure = error;
    answer = result;
  });
  if (failure) throw failure;
  return answer as Answer;
}

/** Connects for one question only: a connected session keeps every logged object alive. */
export function withSession<Result>(use: (connected: Session) => Result): Result {
  session ??= new (loadModule('node:inspector') as typeof import('node:inspector')).Session();
  session.connect();
  try {
    return use(session);
  } finally {
    session.disconnect();
  }
}

function toArgument(remote: Partial<Runtime.RemoteObject>): Runtime.CallArgument {
  const { objectId, unserializableValue } = remote;
  if (objectId) return { objectId };
  return unserializableValue ? { unserializableValue } : { value: remote.value as unknown };
}

/** The values behind some of the inspector's descriptions. One must be of an object. */
export function valuesOf(
  connected: Session,
  remotes: readonly Partial<Runtime.RemoteObject>[],
  objectId = remotes.find((each) => each.objectId)?.objectId,
): unknown[] {
  // A frame's values belong to its own realm. A test runner wipes whatever that has ever held.
  const isSandboxed = globalThis !== realGlobal;
  const [box, relay]: Mailbox[] = [mailbox(), {}];
  if (isSandboxed) Reflect.set(globalThis, MAILBOX, relay);
  ask(connected, 'Runtime.callFunctionOn', {
    objectId,
    functionDeclaration: `(...values) => { ${MAILBOX}.received = values; }`,
    arguments: remotes.map(toArgument),
  });
  if (isSandboxed) Reflect.deleteProperty(globalThis, MAILBOX);
  const received = box.received ?? relay.received ?? [];
  box.received = undefined;
  return received;
}
