import { FULL_STORE } from '../../../../test/support/full-store';
import { runScript, succeededWith } from '../../../../test/support/scripts';

test('containers refuse what a full store cannot hold, lose nothing, and can be emptied', () => {
  const script = `${FULL_STORE}
    const { deepStrictEqual: same } = require('node:assert');
    const items = Array.from({ length: 32 }, (_, n) => 'item ' + (10 + n));
    const queue = new ppl.ConcurrentQueue(items);
    const vector = new ppl.ConcurrentVector(items);
    const heap = new ppl.ConcurrentPriorityQueue();
    for (const item of items) heap.push(item);
    const map = new ppl.ConcurrentUnorderedMap(items.map((item) => [item, item]));
    const set = new ppl.ConcurrentUnorderedMultiset(items);
    const unused = new ppl.Combinable(() => 7);
    elsewhere(() => void [unused]);
    const additions = [
      () => queue.push(1),
      () => vector.pushBack(1),
      () => heap.push(1),
      () => map.set(1, 1),
      () => map.update(items[0], (old) => old + '!'),
      () => set.insert(1),
    ];
    const free = fillStore();

    same(additions.map(isRefused), additions.map(() => true));
    same(unused.combine((left, right) => left + right), 7);
    unused.clear();
    same([[...vector], [...map.values()].sort(), [...set].sort()], [items, items, items]);
    // Filling it again each time leaves the next removal no room either.
    const takeAll = (take) => [fillStore(), items.map(take)][1];
    same(takeAll(() => queue.tryPop()), items);
    same(takeAll(() => heap.tryPop()), items.toReversed());
    same(takeAll((item) => map.delete(item) && set.delete(item)), items.map(() => 1));

    free();
    same(additions.map(isRefused), additions.map(() => false));
    console.log(elsewhere(() => [queue.tryPop(), vector.at(32), heap.tryPop(), map.get(1), set.size]));`;
  expect(runScript(script)).toEqual(succeededWith('[ 1, 1, 1, 1, 1 ]\n'));
});

test('a priority queue gives a value up in a full store, though another thread has its lock', () => {
  const script = `${FULL_STORE}
    const state = ppl.sharedArray(Int32Array, 3);
    const heap = new ppl.ConcurrentPriorityQueue((left, right) => {
      if (threads.threadId !== 0 && Atomics.exchange(state, 0, 1) === 0) {
        Atomics.notify(state, 0);
        Atomics.wait(state, 1, 0, 20000);
        // Long enough for the other thread to find the lock taken.
        Atomics.wait(state, 1, 1, 100);
      }
      return left - right;
    });
    for (const n of [1, 2, 3, 4]) heap.push(n);
    const task = ppl.createTask(() => [heap.tryPop(), Atomics.wait(state, 2, 0, 20000)][0]);
    Atomics.wait(state, 0, 0, 20000);
    const free = fillStore();
    Atomics.store(state, 1, 1);
    Atomics.notify(state, 1);
    const mine = heap.tryPop();
    free();
    Atomics.store(state, 2, 1);
    Atomics.notify(state, 2);
    console.log(task.get(), mine, [...heap]);`;
  expect(runScript(script)).toEqual(succeededWith('4 3 [ 2, 1 ]\n'));
});
