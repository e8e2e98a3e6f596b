import { setConstant, type Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';
import { findMiscount } from './working';

const SLOT_WORDS = 8;

/** Two records that link to each other, on the only page that is scanned. The caller holds one. */
function makeRing(world: World) {
  const { Atomics, words, notes, allocateWords, contextId } = world;
  const [one, other] = [allocateWords(1, 1), allocateWords(1, 1)];
  [words[one], words[other]] = [other, world.retain(one)];
  words[world.entryOfPage(contextId) + world.PAGE.slotWords] = SLOT_WORDS;
  words[world.ARENA.pagesTouched] = contextId + 1;
  Atomics.store(words, notes, 1);
  Atomics.notify(words, notes);
  return one;
}

/** Each hop gives a reference to the next record. The walker then drops the one that it had. */
function walking(...hops: ((world: World, link: number) => number)[]): Scenario {
  return {
    reach: 'work',
    edits: [setConstant('memory/layout', 'PAGE_WORDS', 2 * SLOT_WORDS)],
    outsiders: ['walker', 'collector'],
    threads: {
      walker(world) {
        let held = makeRing(world);
        for (const hop of hops) {
          world.linger();
          const next = hop(world, held);
          if (next === 0) throw new Error('A ring was cut while it was held.');
          world.release(held);
          held = next;
        }
        world.release(held);
        // A ring that the other thread has pinned is left for the collection after.
        world.Atomics.wait(world.words, world.notes, 1);
        Array.from(world.collectCycles());
      },
      collector({ Atomics, words, notes, collectCycles }) {
        Atomics.wait(words, notes, 0);
        Array.from(collectCycles());
        Atomics.store(words, notes, 2);
        Atomics.notify(words, notes);
      },
    },
    preemptions: 2,
    judge: (_, __, world) => findMiscount(world, false),
  };
}

const copy = ({ Atomics, words, retain }: World, link: number) => retain(Atomics.load(words, link));
const take = ({ Atomics, words }: World, link: number) => Atomics.exchange(words, link, 0);

const copying = { ...walking(copy, copy, copy, copy, copy), preemptions: 3 };
const taking = walking(copy, copy, take, copy);

test.each([
  ['walks round it', copying],
  ['takes one of its links', taking],
])('a ring is freed after a thread that %s lets go, and not before', (_, scenario) =>
  expectNoRace(scenario),
);

test.each<[string, Scenario, Edit]>([
  [
    'a count',
    copying,
    ['memory/cycles', '...pinned.filter((record) => !isExplained(record)),', ''],
  ],
  ['a new reference', copying, ['memory/cycles', '...pinned.filter(isTouched),', '']],
  ['a moved link', taking, ['memory/cycles', '...pinned.filter(hasMoved),', '']],
])('the explorer finds a collector that overlooks %s', async (_, scenario, bug) => {
  await expect(explore(scenario, bug)).rejects.toThrow(/A ring was cut while it was held/);
});
