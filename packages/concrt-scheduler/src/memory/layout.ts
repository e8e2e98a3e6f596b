/** The map of the arena, the one buffer that every thread of a pool shares. */
import { defineRecord, embedded, onNewLine, spinLock, word } from './fields';

export const ARENA_WORDS = 2 ** 28;
export const MAX_CONTEXTS = 500;
export const ROOT_CONTEXT = 0;
/** The manager runs no work, but needs a number to hold a spin lock with. */
export const MANAGER = MAX_CONTEXTS;
export const SIZE_CLASSES = 17;
export const PAGE_WORDS = 4096;
const MAX_PAGES = ARENA_WORDS / PAGE_WORDS;
export const MAX_HELD_LATCHES = 16384;
export const DEQUE_CAPACITY = 16384;

/** One offer in a deque. `pool/deque.ts` has the protocol. */
export const SLOT = defineRecord({
  ticket: word('the owner sets it; a claimant swaps it for 0'),
  job: word('the owner'),
  scope: word('the owner'),
  scheduler: word('the owner'),
});

/** One page of the heap. `pages.ts` and `slots.ts` have the protocols. */
export const PAGE = defineRecord({
  /** The words in each of its slots; 0 if it is free, or continues the slot of an earlier page. */
  slotWords: word('under the page lock'),
  firstFree: word("under its size class's lock"),
  /** Counts those in a thread's cache too. */
  slotsInUse: word("under its size class's lock"),
});

/** A set of pages, a bit for each. */
export const PAGE_SET = defineRecord({
  lock: spinLock(),
  /** A search for the lowest can start at this word of `bits`. */
  hint: word('under its lock'),
  bits: onNewLine(word('under its lock', Math.ceil(MAX_PAGES / 32))),
});

/** The words of one context, which is to say of one thread that can run work. */
export const CONTEXT = defineRecord({
  /** Counts the manager's replies to it. */
  replies: word('the manager'),
  /** A `State`. */
  state: word('under the pool lock'),
  /** Changes when it should look again at what it waits for. */
  wakes: word('anyone adds'),
  /** The scheduler that started it, and the one that it is attached to now. */
  home: word('under the pool lock'),
  scheduler: word('under the pool lock'),
  /** 1 while it counts in its scheduler's `searching`. */
  isSearching: word('itself, or its waker while it is parked'),
  /** Its neighbours among the idle or the ready. `pool/states.ts` has the rings. */
  next: word('under the pool lock'),
  previous: word('under the pool lock'),
  /** 1 while it counts in `active`. */
  isActive: word('under the pool lock'),
  /** 1 while it is idle and watches over withheld offers. */
  isOnStandby: word('under the pool lock'),
  /** 1 while it sleeps on `wakes`. */
  isBackingOff: word('itself; the manager once it is dead'),
  /** The scope that it joins, or that it blocks in, and some `WaitFlag`s. */
  waitScope: word('itself, before it parks'),
  waitFlags: word('itself, before it parks'),
  /** For a deadlock's report: a `WaitKind`, the record waited for, and where a lock's holder is. */
  waitKind: word('itself, before it parks'),
  waitSubject: word('itself, before it parks'),
  waitHolder: word('itself, before it parks'),
  /** 1 if it was woken to report a deadlock. */
  isDeadlocked: word('set under the pool lock; it clears this itself'),
  /** A stack of posted nodes. */
  inbox: word('anyone pushes; it takes all'),
  /** Changes to wake its event loop. */
  loopWakes: word('anyone adds'),
  /** 1 while its event loop will look at that unprompted. `pool/inbox.ts` has the protocol. */
  isLoopAwake: word('itself; the manager once it is dead'),
  /** How many async jobs it has, or has been sent. */
  hosted: word('under the pool lock'),
  /** 1 while its only hosted job may be killed, so that it is sent no other. */
  isExclusive: word('under the pool lock'),
  /** A `Loop`: what its event loop has to do, while it is a host or the root. */
  loop: word('itself'),
  /** A `Leftovers`: what its finished jobs have left in its event loop. */
  leftovers: word('itself; the manager once it is dead'),
  /** 1 if it should find out for certain, since the pool is about to end. */
  isAskedToEnd: word('anyone sets it; it clears this itself'),
  /** 1 if it was given a processor so that queued tasks get their turn. */
  hasTurn: word('set under the pool lock; it clears this itself'),
  /** `mortality.ts` has the protocol. */
  mortalScope: word('itself, and the manager'),
  /** Its newest claim on a lock. */
  claims: word('itself; the manager once it is dead'),
  /** How many threads have had this number and ended. */
  incarnation: word('the manager'),

  /** A list of free slots for each size class. */
  slotCaches: onNewLine(word('itself; the manager once it is dead', SIZE_CLASSES)),
  /** The newest chunk of its `holdings.ts`. */
  holdings: word('itself; the manager once it is dead'),

  /** The counters of its deque. */
  top: onNewLine(word('itself')),
  bottom: word('itself'),
  rewinds: word('itself'),
  lastTicket: word('itself'),
  pushes: word('itself'),

  /** The offer that it has claimed but has no latch for yet, and the spawned job that it is handling. */
  stolenJob: word('itself; the manager once it is dead'),
  spawnedJob: word('itself; the manager once it is dead'),

  /** The scopes that wait on it. */
  heldLatches: onNewLine(word('itself; the manager once it is dead', MAX_HELD_LATCHES)),
  dequeSlots: embedded(SLOT, DEQUE_CAPACITY),
});

export const ARENA = defineRecord({
  /** So that 0 is no address. */
  unused: word('nobody'),
  /** Changes whenever running work should look up: a thread is idle, or something was canceled. */
  epoch: onNewLine(word('anyone adds')),
  /** Counts cancellations. */
  cancels: onNewLine(word('anyone adds')),

  /** Guards every change of a context's state. */
  poolLock: onNewLine(spinLock()),
  /** How many contexts are blocked. */
  blocked: word('under the pool lock'),
  /** How many will act again by themselves, and the one that was last found able to by other means. */
  active: word('under the pool lock'),
  lastActor: word('under the pool lock'),
  /** The scheduler that has kept a processor from new work for a joiner, 0, or -1 for several. */
  reserver: word('under the pool lock'),
  lastSchedulerId: word('under the pool lock'),

  /** A bit for each deque that has offers, and for each word of those. `pool/deque.ts` has the protocol. */
  offererRows: onNewLine(word('an offerer sets a bit; whoever empties its row clears it')),
  offerers: word(
    'its owner sets a bit; whoever empties it clears it',
    Math.ceil(MAX_CONTEXTS / 32),
  ),

  /** Spawned tasks that have yet to end. */
  spawned: onNewLine(word('a submitter adds; whoever ends one subtracts')),
  /** Things that the manager is yet to do and that may end a wait. */
  managerPending: word('anyone adds; the manager subtracts'),
  /** The timers of `cancelAfter`, which may end a wait too, but do not hold the process. */
  managerTimers: word('anyone adds; the manager subtracts'),
  /** Rises while the manager lives. */
  heartbeat: word('the manager'),
  /** Numbers the registrations on tokens. */
  lastRegistration: word('anyone adds'),

  /** The highest context that has ever been used. */
  lastContext: onNewLine(word('under the pool lock')),
  isChecking: word('the root thread, before it starts any other'),
  cores: word('the root thread, before it starts any other'),
  /** The record of the token that never cancels. */
  noToken: word('the first thread to need it, from 0'),
  /** The trace's descriptor plus one, or 0 for none. */
  traceFile: word('the root thread sets it; any clears it if a write fails'),

  /** A blob of `process.argv` and `execArgv`. `context/process-state.ts` has the protocol. */
  commandLine: word('the root thread, under its lock'),
  commandLineLock: spinLock(),
  commandLineChanges: word('the root thread adds'),
  /** The first set-up that `everywhere` has registered. It is never freed. */
  firstSetUp: word('the root thread, once'),

  /** A stack of what workers have printed. `context/printing.ts` has the protocol. */
  unprinted: onNewLine(word('a worker pushes; the root thread takes all')),
  /** A node that tells the root thread of that. */
  outputBell: word('the root thread, once'),
  /** A bit for each stream that a worker may write to, and for each replaced console method. */
  clearStreams: word('the root thread'),
  replacedMethods: word('the root thread'),

  traceLock: onNewLine(spinLock()),
  /** The byte at which the trace's next event goes. */
  traceEnd: word('under the trace lock'),

  /** The last number given to a class or a symbol. */
  lastIdentity: onNewLine(word('anyone adds')),
  /** The size of the shared buffers that the manager keeps. */
  bufferKilobytes: onNewLine(word('their first sharer adds; the manager subtracts')),
  pagesInUse: word('under the page lock'),
  /** No page from here on has ever been used. */
  pagesTouched: word('under the page lock'),
  /** Lets one thread at a time free cycles. */
  cycleLock: spinLock(),
  /** The pages in use. Its lock is the page lock. */
  takenPages: onNewLine(embedded(PAGE_SET)),
  /** For each size class, its pages that have a free slot. */
  pagesWithRoom: onNewLine(embedded(PAGE_SET, SIZE_CLASSES)),
  pages: onNewLine(embedded(PAGE, MAX_PAGES)),
  contexts: onNewLine(embedded(CONTEXT, MANAGER + 1)),
  /** The rest of the arena. */
  heap: onNewLine(word("each record's declaration says", 0)),
});

/** Where a context's own words begin. */
export function contextBase(context: number): number {
  return ARENA.contexts + context * CONTEXT.wordCount;
}
