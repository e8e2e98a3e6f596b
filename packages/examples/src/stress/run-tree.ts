/** Runs a random tree on the library. */
import { Transformer, UnboundedBuffer, receive, send, tryReceive } from '@concrt/agents-lite';
import {
  Combinable,
  TaskGroup,
  createTask,
  parallelFor,
  parallelInvoke,
  parallelTransform,
} from '@concrt/ppl';
import {
  CriticalSection,
  CurrentScheduler,
  Event,
  ReaderWriterLock,
  SharedCell,
  sharedArray,
  wait,
} from '@concrt/scheduler';
import { EFFECTS, leafValue, mix, nodeOf, type Effect, type Node, type Totals } from './tree';

const PATIENCE_MS = 60_000;

class Planned extends Error {}

interface World {
  readonly lock: CriticalSection;
  readonly readWrite: ReaderWriterLock;
  readonly cell: SharedCell<number>;
  readonly relay: Transformer<number, number>;
  /** A count for each effect, and then a twin of the one under `readWrite`. */
  readonly counts: Int32Array;
  /** Set within a subtree that will be cut short: how many of its leaves are running. */
  readonly running?: Int32Array;
}

const sum = (values: readonly number[]): number => values.reduce((left, right) => left + right, 0);

function check(isTrue: boolean, what: string): void {
  if (!isTrue) throw new Error(what);
}

function act(
  effect: Effect,
  seed: number,
  { lock, readWrite, cell, relay, counts, running }: World,
): void {
  const [own, twin, step] = [EFFECTS.indexOf(effect), EFFECTS.length, running ? 0 : 1];
  if (effect === 'lock') return lock.withLock(() => void (counts[own] += step));
  if (effect === 'cell') return void cell.update((count) => count + step);
  if (effect === 'message') return void send(relay, step);
  if (effect === 'readWrite') {
    readWrite.withReadLock(() => check(counts[own] === counts[twin], 'A reader saw half a write.'));
    return readWrite.withLock(() => void (counts[twin] = counts[own] += step));
  }
  if (effect === 'sleep') wait((seed % 3) / 2);
  if (effect === 'spin')
    for (const end = performance.now() + (seed % 8) / 10; performance.now() < end;);
  if (effect === 'event') {
    const event = new Event();
    CurrentScheduler.scheduleTask(() => event.set());
    check(event.wait(PATIENCE_MS), 'An event was never set.');
  }
  Atomics.add(counts, own, step);
}

function runLeaf(seed: number, effect: Effect, world: World): number {
  const { running } = world;
  if (running) Atomics.add(running, 0, 1);
  try {
    act(effect, seed, world);
  } finally {
    if (running) Atomics.sub(running, 0, 1);
  }
  return leafValue(seed);
}

function runFork({ kind, children }: Node, run: (seed: number) => number): number {
  if (kind === 'transform') return sum(parallelTransform(children, (child) => run(child)));
  if (kind === 'invoke') return sum(parallelInvoke(...children.map((child) => () => run(child))));
  if (kind === 'tasks')
    return sum(children.map((child) => createTask(() => run(child))).map((task) => task.get()));
  const total = new Combinable(() => 0);
  const add = (child: number) => {
    const value = run(child);
    total.local().value += value;
  };
  if (kind === 'loop') {
    parallelFor(0, children.length, (index) => add(children[index]));
  } else {
    const group = new TaskGroup();
    for (const child of children) group.run(() => group.run(() => add(child)));
    check(group.wait() === 'completed', 'A group was canceled for no reason.');
  }
  return total.combine((left, right) => left + right);
}

function runCutShort({ kind, children }: Node, seed: number, depth: number, outer: World): number {
  const world = { ...outer, running: sharedArray(Int32Array, 1) };
  const group = new TaskGroup();
  const culprit = mix(seed, 9) % children.length;
  children.forEach((child, index) =>
    group.run(() => {
      runNode(child, depth - 1, world);
      if (index === culprit && kind === 'throwing') throw new Planned();
      if (index === culprit) group.cancel();
    }),
  );
  try {
    check(group.wait() === 'canceled' && kind === 'canceled', 'A throw or a cancel was lost.');
  } catch (error) {
    if (!(error instanceof Planned)) throw error;
  }
  check(Atomics.load(world.running, 0) === 0, 'A task outlived the wait for its group.');
  return 1;
}

function runNode(seed: number, depth: number, world: World): number {
  const node = nodeOf(seed, depth);
  if (node.kind === 'leaf') return runLeaf(seed, node.effect, world);
  if (node.kind === 'throwing' || node.kind === 'canceled')
    return runCutShort(node, seed, depth, world);
  // Nothing cancels a Task, so one would outlive a subtree that is cut short.
  const kind = node.kind === 'tasks' && world.running ? 'invoke' : node.kind;
  return runFork({ ...node, kind }, (child) => runNode(child, depth - 1, world));
}

export function runTree(seed: number, depth: number): Totals {
  const relayed = new UnboundedBuffer<number>();
  const world: World = {
    lock: new CriticalSection(),
    readWrite: new ReaderWriterLock(),
    cell: new SharedCell(0),
    relay: new Transformer((step: number) => step, { target: relayed }),
    counts: sharedArray(Int32Array, EFFECTS.length + 1),
  };
  const value = runNode(seed, depth, world);
  let message = 0;
  send(world.relay, -1);
  for (let step; (step = receive(relayed, { timeout: PATIENCE_MS })) >= 0;) message += step;
  check(tryReceive(relayed) === undefined, 'A message came after the last.');
  const counts = Object.fromEntries(EFFECTS.map((effect, index) => [effect, world.counts[index]]));
  return { ...counts, value, message, cell: world.cell.value } as Totals;
}
