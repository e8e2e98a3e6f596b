import type { Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';

/** Jobs are only numbers here: unused words, which read as a job with no scope and no grace. */
const [A, B, C, D] = [4000, 4001, 4002, 4003];

function thief(attempts: number) {
  return ({ steal, scheduler }: World) =>
    Array.from({ length: attempts }, () => steal(scheduler, 0));
}

/** Each thread returns the jobs that it took, and the owner also those that it offered. */
function judge({ owner, ...thieves }: Record<string, unknown>) {
  const { offered, taken } = owner as Record<string, number[]>;
  const all = [taken, ...Object.values(thieves)].flat().filter((job) => job !== 0);
  if (all.sort().join() === offered.join()) return undefined;
  return `The jobs ${offered} were offered, but ${all} were taken.`;
}

/** It takes its newest offers back, and so reuses their slots and positions. */
function forker({ push, reclaim, room, scheduler }: World) {
  const [offered, taken]: number[][] = [[], []];
  for (const jobs of [[A, B], [C]]) {
    room();
    const offers = jobs.map((job) => push(job, scheduler));
    offered.push(...jobs);
    for (const offer of offers.reverse()) if (reclaim(offer)) taken.push(offer.job);
  }
  return { offered, taken };
}

const forkAndJoin: Scenario = {
  threads: { owner: forker, one: thief(2), other: thief(1) },
  preemptions: 3,
  judge,
};

/** The owner takes nothing back, and the thief's last look comes after the last offer. */
const leftForThief: Scenario = {
  threads: {
    owner({ push, room, scheduler, Atomics, words, notes }) {
      const offered = [A, B, C, D].filter((job) => room() > 0 && push(job, scheduler));
      Atomics.store(words, notes, 1);
      Atomics.notify(words, notes);
      return { offered, taken: [] };
    },
    thief(world) {
      const early = thief(3)(world);
      world.Atomics.wait(world.words, world.notes, 0);
      return [...early, ...thief(2)(world)];
    },
  },
  preemptions: 4,
  judge,
};

/** A thief may see a withdrawn offer's slot empty, before the owner fills that position again. */
const rewinding: Scenario = {
  ...leftForThief,
  threads: {
    ...leftForThief.threads,
    owner({ push, reclaim, room, scheduler, Atomics, words, notes }) {
      push(A, scheduler);
      const taken = reclaim(push(B, scheduler)) ? [B] : [];
      const offered = room() > 0 ? [A, B, push(C, scheduler).job] : [A, B];
      Atomics.store(words, notes, 1);
      Atomics.notify(words, notes);
      return { offered, taken };
    },
  },
};

test.each([
  ['the owner takes its offers back from two thieves', forkAndJoin],
  ['the ring fills and wraps', leftForThief],
  ['the owner reuses a position that the thief has seen empty', rewinding],
])('each job is taken once when %s', (_, scenario) => expectNoRace(scenario));

test.each<[string, Scenario, Edit]>([
  [
    'a claim that is not one step',
    forkAndJoin,
    [
      'pool/deque',
      'if (Atomics.compareExchange(words, slot + SLOT.ticket, ticket, 0) !== ticket) return false;',
      'if (!isOpen({ slot, ticket })) return false; Atomics.store(words, slot + SLOT.ticket, 0);',
    ],
  ],
  [
    'a ticket that is used again',
    forkAndJoin,
    ['pool/deque', 'words[own + CONTEXT.lastTicket] = ticket;', ''],
  ],
  [
    'a thief that reads the job after its claim',
    forkAndJoin,
    ['pool/deque', 'stolenJob] = job', 'stolenJob] = words[slot + SLOT.job]'],
  ],
  [
    'a rewind that is not counted',
    rewinding,
    ['pool/deque', 'Atomics.add(words, own + CONTEXT.rewinds, 1);', ';'],
  ],
])('the explorer finds %s', async (_, scenario, bug) => {
  await expect(explore(scenario, bug)).rejects.toThrow(/were offered, but .* were taken/);
});
