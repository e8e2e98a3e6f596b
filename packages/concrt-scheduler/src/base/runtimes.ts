/** What Bun and Deno offer in place of the parts of Node that they only imitate. */

interface JavaScriptCore {
  gcAndSweep(): void;
  releaseWeakRefs(): void;
  heapStats(): { protectedObjectTypeCounts: Record<string, number> };
  setTimeZone(zone: string): void;
}

/** Deno does not document these, so any may go. */
interface DenoCore {
  eventLoopHasMoreWork?(): boolean;
  /** Fires the timers that are due by a time. Returns when the next is, or 0 if there is none. */
  __processTimers?(now: number): number;
}

const { bun, deno } = process.versions;
const { Deno } = globalThis as {
  Deno?: { internal: symbol; [key: symbol]: { core?: DenoCore } | undefined };
};

/** For what no test can show: the others have Node's functions, which answer with empty lists. */
export const isNode = bun === undefined && deno === undefined;

/** Undefined but on Bun. */
export const jsc = (bun && process.getBuiltinModule('bun:jsc')) as JavaScriptCore | undefined;

/** Undefined but on Deno. */
export const denoCore: DenoCore | undefined =
  deno === undefined ? undefined : (Deno?.[Deno.internal]?.core ?? {});
