import type { Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';
import { Note, WORK, consume, running, serving, spawnTask } from './working';
import { findMiscount, findRerun, findWrongCounter } from './working';

const submitter = running((world, [task]) => {
  const { words, notes, record, FUTURE, JOB } = world;
  const future = spawnTask(world, task, {
    result: 'eventual',
    token: { record },
    isDeferred: true,
  });
  words[notes + Note.scope] = words[words[future.record + FUTURE.job] + JOB.scope];
  future.start();
  return consume(world, future);
});

const canceler = ({ cancelToken, record }: World) => cancelToken(record);

/** With no worker, only the canceler can end the wait. */
const submitting: Scenario = {
  ...WORK,
  threads: {
    submitter(world) {
      const ending = submitter(world);
      // A canceled job lies in the injector until a worker drops it.
      world.release(world.dequeueJob(world.scheduler, false));
      return ending;
    },
    canceler,
  },
  outsiders: ['canceler'],
  preemptions: 2,
  judge({ submitter: ending }, notes, world) {
    if (ending !== (notes[0] === 0 ? 'task_canceled' : '0'))
      return `The task ran ${notes[0]} times, and ended with: ${ending}.`;
    if (world.words[notes[Note.scope] + world.SCOPE.pending] < 0) return 'The task ended twice.';
    return findRerun(notes) ?? findWrongCounter(world) ?? findMiscount(world, false);
  },
};

const claiming: Scenario = {
  ...submitting,
  threads: { submitter, worker: serving(), canceler },
  preemptions: 1,
};

test.each([
  ['is being submitted', submitting],
  ['a worker is claiming', claiming],
])('a task that %s ends once when its token is canceled', (_, scenario) => expectNoRace(scenario));

test.each<[string, Scenario, Edit, RegExp]>([
  [
    'a submitter that looks at the token before it takes the lock',
    submitting,
    [
      'pool/token-record',
      'return withToken(token, () => {\n    if (isTokenCanceled(token)) return false;',
      'return !isTokenCanceled(token) && withToken(token, () => {',
    ],
    /Nothing will ever wake submitter/,
  ],
  [
    'a claim that is not one step',
    claiming,
    [
      'completion/submission',
      'Atomics.compareExchange(words, job + JOB.stage, Stage.queued, claimed) !== Stage.queued',
      'Atomics.load(words, job + JOB.stage) !== Stage.queued || !Atomics.exchange(words, job + JOB.stage, claimed)',
    ],
    /The task ended twice/,
  ],
])('the explorer finds %s', async (_, scenario, bug, failure) => {
  await expect(explore(scenario, bug)).rejects.toThrow(failure);
});
