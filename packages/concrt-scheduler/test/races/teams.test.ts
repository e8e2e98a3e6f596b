import { POLL } from './explorer/thread';
import { setConstant, type Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';
import { WORK } from './working';

const COUNT = 4;
/** Words of the notes. The first count the runs of each round's iterations. */
const TEAM_NOTE = 2 * COUNT;
/** Each round is then cut into two chunks. */
const site = { pace: 0.0011, notePace() {}, noteRound() {} } as never;

/** A body for each round. It is a driver that runs one iteration, and refuses those of the other. */
function defineBodies(world: World, afterEach?: () => void) {
  const bodies = [0, 1].map((round) => (index: number) => {
    if (Math.floor(index / COUNT) !== round) throw new Error(`Body ${round} got ${index}.`);
    world.Atomics.add(world.words, world.notes + index, 1);
    if (index % COUNT === 0) world.linger();
    afterEach?.();
    return 1;
  });
  world.travelers.push(...bodies);
  return bodies;
}

/** Returns each iteration's runs, as they were when its loop had ended. */
function owner(world: World) {
  const { words, notes, Atomics } = world;
  const bodies = defineBodies(world);
  world.prepareRounds(site, bodies[0]);
  Atomics.store(words, notes + TEAM_NOTE, world.teamFor(world.scheduler));
  Atomics.notify(words, notes + TEAM_NOTE);
  return bodies.flatMap((body, round) => {
    const first = round * COUNT;
    world.linger();
    const rests = world.runRound(site, body, first, 1, COUNT, 0) ?? [[0, COUNT]];
    for (const [from, to] of rests) for (let at = from; at < to; at++) body(first + at);
    return Array.from({ length: COUNT }, (_, at) => words[notes + first + at]);
  });
}

const follower = (bringsNews: boolean) => (world: World) => {
  const { words, notes, scheduler, Atomics, SCHEDULER } = world;
  defineBodies(world, () => bringsNews && Atomics.add(words, scheduler + SCHEDULER.news, 1));
  Atomics.wait(words, notes + TEAM_NOTE, 0);
  world.follow(words[notes + TEAM_NOTE], scheduler);
};

const following: Scenario = {
  reach: 'team',
  edits: [
    ...WORK.edits,
    setConstant('pool/watching', 'LOOKS', 1),
    setConstant('ranges/team', 'NAP_MS', POLL),
    ['loops/rounds', 'room() === 0 || !hasStack()', 'true'],
    ['execution/following', ' || !canSpin()', ''],
    // A few naps, each of which ends by itself.
    ['execution/following', 'overdue < TURN_MS', 'overdue < 1'],
    ['execution/following', 'Atomics.wait(words, at, seen, NAP_MS)', 'machine.linger()'],
    ['execution/following', 'if (changesSoon(', 'if (machine.linger(), changesSoon('],
  ],
  threads: { owner, follower: follower(false) },
  tickMs: 0.2,
  preemptions: 2,
  judge({ owner: runs }, notes) {
    const all = [...(runs as number[]), ...notes.subarray(0, TEAM_NOTE)];
    return all.every((count) => count === 1) ? undefined : `The iterations ran ${all} times.`;
  },
};

const interrupted: Scenario = { ...following, threads: { owner, follower: follower(true) } };

test.each([
  ['a follower comes and goes', following],
  ['a follower stops early, at news of other work', interrupted],
])('each iteration has run once when its loop ends, if %s', (_, scenario) =>
  expectNoRace(scenario),
);

test.each<[string, Scenario, Edit]>([
  [
    'a follower that does not look at the round again',
    following,
    ['execution/following', 'Atomics.load(words, this.team + TEAM.round) === round', 'true'],
  ],
  [
    'a follower that is not counted until it has taken part',
    following,
    [
      'execution/following',
      /Atomics\.add\(words, scope \+ SCOPE\.pending, 1\);[^]*?this\.takePart\(\);/,
      `const startedAt = 0;
      try {
        if (Atomics.load(words, this.team + TEAM.round) === round) this.takePart();
        Atomics.add(words, scope + SCOPE.pending, 1);`,
    ],
  ],
  [
    'a claim that trusts an earlier look',
    following,
    ['ranges/team', 'let low = before & LOW_HALF;', 'let low = seen & LOW_HALF;'],
  ],
  ['a rest that is not listed', interrupted, ['execution/following', 'member.listRest();', ';']],
])('the explorer finds %s', async (_, scenario, bug) => {
  await expect(explore(scenario, bug)).rejects.toThrow(/iterations ran|Body \d got/);
});
