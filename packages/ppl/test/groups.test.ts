import * as ppl from '@concrt/ppl';
import {
  CancellationToken,
  CancellationTokenSource,
  StructuredTaskGroup,
  TaskGroup,
} from '@concrt/ppl';
import {
  InvalidMultipleSchedulingError,
  InvalidOperationError,
  MissingWaitError,
} from '@concrt/ppl';
import { interruptionPoint, isCurrentTaskGroupCanceling, makeTask, parallelFor } from '@concrt/ppl';
import { runWithCancellationToken, sharedArray } from '@concrt/ppl';
import { canceledToken, ended, fail } from '../../../test/support/tasks';
import { makeCounter, raise, threadId } from '../../../test/support/threads';

describe.each([TaskGroup, StructuredTaskGroup])('%p', (Kind: typeof TaskGroup) => {
  test('runs functions and handles, and runAndWait runs on the caller', () => {
    const [runs, where, group] = [makeCounter(), sharedArray(Int32Array, [-1]), new Kind()];
    group.run(() => raise(runs));
    group.run(makeTask(() => raise(runs)));
    expect(group.runAndWait(makeTask(() => (where[0] = threadId())))).toBe('completed');
    expect([runs[0], where[0]]).toEqual([2, threadId()]);
  });

  test('can be canceled by its own task', () => {
    const group = new Kind();
    expect(group.runAndWait(() => group.cancel())).toBe('canceled');
  });

  test('reports each ending through waitAsync', async () => {
    const [runs, group, canceled] = [makeCounter(), new Kind(), new Kind()];
    for (let i = 0; i < 50; i++) group.run(() => raise(runs));
    expect([await group.waitAsync(), runs[0]]).toEqual(['completed', 50]);
    expect(await canceled.runAndWaitAsync(() => canceled.cancel())).toBe('canceled');
    await expect(new Kind().runAndWaitAsync(fail)).rejects.toThrow('It failed.');
  });

  test('scope gives the result, and insists on a wait', async () => {
    expect(Kind.scope(() => 7)).toBe(7);
    expect(Kind.scope((group) => (group.run(() => {}), group.wait()))).toBe('completed');
    expect(await Kind.scope((group) => group.runAndWaitAsync(() => {}))).toBe('completed');
    expect(() => Kind.scope((group) => group.run(() => {}))).toThrow(MissingWaitError);
    expect(() => Kind.scope((group) => (group.run(() => {}), fail()))).toThrow(EvalError);
  });

  test('using insists on a wait', () => {
    const use = (waits) => {
      using group = new Kind();
      group.run(() => {});
      if (waits) group.wait();
    };
    use(true);
    expect(() => use(false)).toThrow(MissingWaitError);
  });
});

test('a handle is in one group at a time, and does nothing until it is', () => {
  const [runs, group] = [makeCounter(), new TaskGroup()];
  const handle = makeTask(() => raise(runs));
  expect(runs[0]).toBe(0);
  group.run(handle);
  expect(() => group.run(handle)).toThrow(InvalidMultipleSchedulingError);
  expect(() => new TaskGroup().runAndWait(handle)).toThrow(InvalidMultipleSchedulingError);
  group.wait();
  new TaskGroup().runAndWait(handle);
  expect(runs[0]).toBe(2);
});

describe('a StructuredTaskGroup', () => {
  test('is spent by its wait, and takes tasks only from its creator', () => {
    const group = new StructuredTaskGroup();
    expect(() => group.runAndWait(() => group.run(() => {}))).toThrow(/task that made it/);
    expect(() => group.run(() => {})).toThrow(/used again/);
    expect(() => group.wait()).toThrow(InvalidOperationError);
  });

  test('nests strictly', () => {
    const [outer, inner] = [new StructuredTaskGroup(), new StructuredTaskGroup()];
    outer.run(() => {});
    inner.run(() => {});
    expect(() => outer.wait()).toThrow(InvalidOperationError);
    expect([inner.wait(), outer.wait()]).toEqual(['completed', 'completed']);
  });
});

test('a task can resubmit itself', () => {
  const [runs, group] = [makeCounter(), new TaskGroup()];
  const again = () => Atomics.add(runs, 0, 1) < 9 && group.run(again);
  group.runAndWait(again);
  expect(runs[0]).toBe(10);
});

test('errors that are caught at inner waits leave the parent alone', () => {
  const [caught, parent] = [makeCounter(), new TaskGroup()];
  const child = () => {
    const group = new TaskGroup();
    for (let i = 0; i < 16; i++) group.run(() => i === 4 && fail());
    try {
      group.wait();
    } catch {
      raise(caught);
    }
  };
  for (let i = 0; i < 16; i++) parent.run(child);
  expect([parent.wait(), caught[0]]).toEqual(['completed', 16]);
});

test('every subset of the functions of a parallelInvoke can throw', () => {
  for (let subset = 1; subset < 32; subset++) {
    const tasks = [1, 2, 4, 8, 16].map((bit) => () => subset & bit && fail());
    expect(() => ppl.parallelInvoke(...tasks)).toThrow(EvalError);
  }
});

describe('cancellation', () => {
  test('is nothing outside any group', () => {
    interruptionPoint();
    expect([isCurrentTaskGroupCanceling(), ppl.isTaskCancellationRequested()]).toEqual([
      false,
      false,
    ]);
  });

  test('lets a task run on to an interruption point, and shows in the groups below', () => {
    const [seen, group] = [sharedArray(Int32Array, 4), new TaskGroup()];
    group.runAndWait(() => {
      interruptionPoint();
      seen[0] = Number(isCurrentTaskGroupCanceling());
      group.cancel();
      seen[1] = Number(isCurrentTaskGroupCanceling());
      seen[2] = Number(new TaskGroup().isCanceling());
      interruptionPoint();
      seen[3] = 1;
    });
    expect([...seen]).toEqual([0, 1, 1, 0]);
  });

  test.each<[string, () => unknown]>([
    ['parallelFor', () => parallelFor(0, 3, () => {})],
    [
      'parallelInvoke',
      () =>
        ppl.parallelInvoke(
          () => 1,
          () => 2,
        ),
    ],
    ['parallelForEach', () => ppl.parallelForEach([1, 2], () => {})],
    ['parallelTransform', () => ppl.parallelTransform([1, 2], (n) => n)],
    ['parallelReduce', () => ppl.parallelReduce([1, 2], 0)],
    ['parallelSort', () => ppl.parallelSort([2, 1])],
    ['parallelBufferedSort', () => ppl.parallelBufferedSort([2, 1])],
    ['parallelRadixsort', () => ppl.parallelRadixsort([2, 1])],
  ])('skips what follows a nested %s', (_, algorithm) => {
    const [reached, group] = [makeCounter(), new TaskGroup()];
    const status = group.runAndWait(() => (group.cancel(), algorithm(), raise(reached)));
    expect([status, reached[0]]).toEqual(['canceled', 0]);
  });

  test('by a token or a signal outlasts the wait, and reaches child groups', () => {
    const [runs, source] = [makeCounter(), new CancellationTokenSource()];
    const group = new TaskGroup({ token: source.token });
    const child = () => (source.cancel(), new TaskGroup().runAndWait(() => raise(runs)));
    expect(group.runAndWait(child)).toBe('canceled');
    expect(group.runAndWait(() => raise(runs))).toBe('canceled');
    const signal = AbortSignal.abort();
    expect(new TaskGroup({ signal }).runAndWait(() => raise(runs))).toBe('canceled');
    expect(runs[0]).toBe(0);
  });

  test('does not reach a group, a loop or a region with a token of its own, or a Task', () => {
    const [runs, outer] = [makeCounter(), new TaskGroup()];
    const { token } = new CancellationTokenSource();
    const status = outer.runAndWait(() => {
      outer.cancel();
      parallelFor(0, 100, () => raise(runs), { token });
      runWithCancellationToken(() => {
        parallelFor(0, 100, () => raise(runs));
      }, CancellationToken.none);
      const task = ppl.createTask(() => (interruptionPoint(), raise(runs)));
      runWithCancellationToken(() => void ended(task), CancellationToken.none);
      const inner = new TaskGroup({ token });
      const chain = (left) => (raise(runs), left > 1 && inner.run(() => chain(left - 1)));
      inner.runAndWait(() => chain(13));
    });
    expect([status, runs[0]]).toEqual(['canceled', 214]);
  });

  test('ends a region, after which its caller carries on', async () => {
    const source = new CancellationTokenSource();
    const steps: string[] = [];
    const endless = () => parallelFor(0, 1e12, (i) => i === 100 && source.cancel());
    const region = () => void [steps.push('begun'), endless(), steps.push('unreachable')];
    expect(runWithCancellationToken(region, source.token)).toBe('canceled');
    expect(runWithCancellationToken(region, source.token)).toBe('canceled');
    expect(steps).toEqual(['begun']);
    expect(() => runWithCancellationToken(fail, CancellationToken.none)).toThrow(EvalError);
    expect(await ppl.runWithCancellationTokenAsync(fail, canceledToken())).toBe('canceled');
  });
});

test('a refused task does not leave a StructuredTaskGroup open', () => {
  const [outer, inner] = [new StructuredTaskGroup(), new StructuredTaskGroup()];
  outer.run(() => {});
  expect(() => inner.run(async () => {})).toThrow(TypeError);
  expect(outer.wait()).toBe('completed');
});
