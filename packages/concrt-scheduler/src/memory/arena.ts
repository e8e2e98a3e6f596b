import { SchedulerResourceAllocationError } from '../base/errors';
import { isNode } from '../base/runtimes';
import { freeAddressBytes } from '../platform/address-space';
import { threadData } from '../platform/threads';
import { ARENA, ARENA_WORDS, ROOT_CONTEXT } from './layout';

const MB = 2 ** 20;
const LEAST_HEAP_MB = 16;
/** Under a limit on address space, the rest is for the threads and their heaps. */
const SHARE_OF_FREE_SPACE = 1 / 4;
/** V8 would abort if the arena left it less. */
const LEAST_LEFT_MB = 64;
const WASM_PAGES_PER_MB = 16;

interface Wasm {
  readonly Memory: new (options: object) => { readonly buffer: SharedArrayBuffer };
}

function refuse(megabytes: number, options?: ErrorOptions): never {
  throw new SchedulerResourceAllocationError(
    `There is no room for the shared store's ${megabytes} MB of address space. Raise ` +
      '`ulimit -v`, or limit the memory in use instead, as a container does.',
    options,
  );
}

/**
 * V8 compiles an access to a growable buffer three times as slowly. A plain one would count against
 * the system's memory at once, and at each `fork`. WebAssembly's has neither fault, but takes 10 GB
 * of address space.
 */
function reserveAsWasm(megabytes: number): SharedArrayBuffer | undefined {
  const pages = megabytes * WASM_PAGES_PER_MB;
  try {
    const { Memory } = Reflect.get(globalThis, 'WebAssembly') as Wasm;
    return new Memory({ initial: pages, maximum: pages, shared: true }).buffer;
  } catch {
    return undefined;
  }
}

/** Reserved, not filled: the system supplies each page when it is first touched. */
function reserve(): SharedArrayBuffer {
  const freeMb = freeAddressBytes() / MB;
  const leastMb = Math.ceil((ARENA.heap * 4) / MB) + LEAST_HEAP_MB;
  const shareMb = Math.floor(freeMb * SHARE_OF_FREE_SPACE);
  const megabytes = Math.min((ARENA_WORDS * 4) / MB, Math.max(leastMb, shareMb));
  if (megabytes + LEAST_LEFT_MB > freeMb) refuse(megabytes);
  const asWasm = isNode && freeMb === Infinity ? reserveAsWasm(megabytes) : undefined;
  try {
    return asWasm ?? new SharedArrayBuffer(megabytes * MB, { maxByteLength: megabytes * MB });
  } catch (cause) {
    refuse(megabytes, { cause });
  }
}

export const arena: SharedArrayBuffer = threadData?.arena ?? reserve();

/** Its length is where the heap ends. */
export const words = new Int32Array(arena, 0, arena.byteLength / 4);

/** The arena in 64-bit steps, for two words that must change together. */
export const pairs = new BigInt64Array(arena, 0, words.length / 2);

/** The same steps, for a number that is no 32-bit integer. */
export const doubles = new Float64Array(arena, 0, words.length / 2);

/** The context that this thread is. */
export const contextId: number = threadData?.contextId ?? ROOT_CONTEXT;
