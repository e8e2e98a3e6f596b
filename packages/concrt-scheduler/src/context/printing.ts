/**
 * Sends what a worker prints to where the root thread's output goes.
 *
 * A worker writes to the descriptor itself if the root has said that the stream is clear, and nothing
 * is waiting to be printed. Otherwise it pushes the item on a stack, and rings the root's bell. The
 * root prints the stack, oldest first, for the bell, between pieces of work, and at the end of each
 * wait. No thread holds a lock, or waits for another or for the reader of a pipe.
 *
 * The root withdraws its word that the streams are clear before it takes the stack, and a worker
 * reads the stack before that word. So no direct write overtakes an item. For a pipe, the root also
 * withdraws it before its event loop runs, where Node writes a backlog in pieces of any size.
 */
import { decode } from '../marshal/decoder';
import { encode } from '../marshal/encoder';
import { words } from '../memory/arena';
import { defineRecord, link, word } from '../memory/fields';
import { ARENA, ROOT_CONTEXT } from '../memory/layout';
import { allocate, release } from '../memory/records';
import { Buffer, format } from '../platform/host';
import {
  CONSOLE_METHODS,
  STREAMS,
  callConsole,
  canFill,
  finishWrite,
  isMethodReplaced,
  isStreamClear,
  onExit,
  redirectOutput,
  writeDirectly,
  type ConsoleMethod,
  type Write,
} from '../platform/output';
import { hasStack } from '../platform/stack';
import { wake } from '../pool/dispatch';
import { makeNode, onPost, post } from '../pool/inbox';
import { reportUnobserved } from './unobserved';

const ITEM = defineRecord({
  /** A `Write` as JSON, or the arguments of a console's method. */
  content: link('its maker'),
  /** The method's place in `CONSOLE_METHODS`, or `NO_METHOD`. */
  method: word('its maker'),
  /** 1 if the write's chunk is bytes, which the JSON has as Latin-1. */
  isBytes: word('its maker'),
  older: word('its maker'),
});
const NO_METHOD = -1;

/** Items that the root has taken, newest first. Printing one may lead to a wait, and so back here. */
let taken: number[] = [];
let isListening = false;
let isWithdrawalDue = false;

function bitsOf<Name>(names: readonly Name[], holds: (name: Name) => boolean): number {
  let bits = 0;
  for (let at = 0; at < names.length; at++) if (holds(names[at])) bits |= 1 << at;
  return bits;
}

function publish(address: number, bits: number): void {
  if (words[address] !== bits) Atomics.store(words, address, bits);
}

function print(item: number): void {
  const content = decode(words[item + ITEM.content]);
  const method = words[item + ITEM.method];
  if (method !== NO_METHOD) return callConsole(CONSOLE_METHODS[method], content as unknown[]);
  const write = JSON.parse(content as string) as Write & { chunk: string };
  const isBytes = words[item + ITEM.isBytes] === 1;
  finishWrite(isBytes ? { ...write, chunk: Buffer.from(write.chunk, 'latin1') } : write);
}

function withdrawPipes(): void {
  isWithdrawalDue = false;
  publish(ARENA.clearStreams, words[ARENA.clearStreams] & ~bitsOf(STREAMS, canFill));
}

function publishStreams(): void {
  if (taken.length > 0) return;
  publish(ARENA.clearStreams, bitsOf(STREAMS, isStreamClear));
  if (!isWithdrawalDue) void Promise.resolve().then(withdrawPipes);
  isWithdrawalDue = true;
}

function printStack(): void {
  publish(ARENA.clearStreams, 0);
  const newer: number[] = [];
  let item = Atomics.exchange(words, ARENA.unprinted, 0);
  for (; item !== 0; item = words[item + ITEM.older]) newer.push(item);
  taken = newer.concat(taken);
  while (taken.length > 0) {
    const oldest = taken.pop()!;
    try {
      print(oldest);
    } catch (thrown) {
      reportUnobserved(thrown);
    }
    release(oldest);
  }
  publishStreams();
}

/** Call at the end of a wait, so that what the awaited work printed comes before what follows. */
export function printForwarded(): void {
  if (isListening && Atomics.load(words, ARENA.unprinted) !== 0 && hasStack()) printStack();
}

/** Call between pieces of work, in which the root may have filled a pipe. */
export function attendToOutput(): void {
  if (!isListening) return;
  printForwarded();
  publishStreams();
}

/** For the root thread, before it hands out work. */
export function publishOutput(): void {
  if (!isListening) {
    const bell = makeNode(0);
    onPost(bell, printForwarded);
    Atomics.store(words, ARENA.outputBell, bell);
    onExit(printForwarded);
    isListening = true;
  }
  publishStreams();
  publish(ARENA.replacedMethods, bitsOf(CONSOLE_METHODS, isMethodReplaced));
}

/** Takes over the caller's reference to the content. */
function forward(content: number, method: number, isBytes = false): void {
  const item = allocate(ITEM);
  words[item + ITEM.content] = content;
  words[item + ITEM.method] = method;
  words[item + ITEM.isBytes] = Number(isBytes);
  let older: number;
  do {
    older = words[item + ITEM.older] = Atomics.load(words, ARENA.unprinted);
  } while (Atomics.compareExchange(words, ARENA.unprinted, older, item) !== older);
  const bell = Atomics.load(words, ARENA.outputBell);
  if (older !== 0 || bell === 0) return;
  post(bell);
  wake(ROOT_CONTEXT);
}

function write(whole: Write): void {
  const isClear =
    Atomics.load(words, ARENA.unprinted) === 0 &&
    (Atomics.load(words, ARENA.clearStreams) & (1 << STREAMS.indexOf(whole.stream))) !== 0;
  const rest = isClear ? writeDirectly(whole) : whole;
  if (rest === undefined) return;
  const isBytes = typeof rest.chunk !== 'string';
  const chunk = isBytes ? rest.chunk.toString('latin1') : rest.chunk;
  forward(encode(JSON.stringify({ ...rest, chunk }), 'output'), NO_METHOD, isBytes);
}

/** Arguments that cannot travel go as the text that Node's console would make of them. */
function encodeArguments(args: unknown[]): number {
  try {
    return encode(args, 'output');
  } catch {
    return encode([format(...args)], 'output');
  }
}

function takeCall(name: ConsoleMethod, args: unknown[]): boolean {
  const method = CONSOLE_METHODS.indexOf(name);
  if ((Atomics.load(words, ARENA.replacedMethods) & (1 << method)) === 0) return false;
  forward(encodeArguments(args), method);
  return true;
}

/** For a worker, as it starts. */
export function prepareToPrint(): void {
  redirectOutput({ write, takeCall });
}
