import { read } from './projects';

/**
 * Checks what the sample app wrote down.
 * @param thrower the file that the failure's stack must name first
 * @param variable what the message calls the variable that was written to
 */
export function expectAppWorked(folder: string, thrower: string, variable = 'total') {
  const report = JSON.parse(read(folder, 'report.json'));
  expect({ ...report, loads: read(folder, 'loads.log') }).toEqual({
    loads: 'helper\n',
    computed: { moved: true, value: { area: 600, squares: [7, 8, 11, 16] } },
    isOwnClass: true,
    awaited: { moved: true, value: 40 },
    visibleWrite: expect.stringMatching(new RegExp(`^CaptureWriteError: .*\`${variable}\``)),
    hiddenWrite: expect.stringMatching(/^CaptureWriteError: /),
    failure: { isOwnClass: true, message: 'Too big: 7', frame: expect.stringContaining(thrower) },
  });
}

/** Checks that each way of reaching a module gave the worker a module of its own. */
export function expectImportsWorked(folder: string, name: string) {
  const outcomes = JSON.parse(read(folder, `${name}.json`));
  const ways = Object.keys(outcomes);
  expect(ways).not.toEqual([]);
  expect(outcomes).toEqual(Object.fromEntries(ways.map((way) => [way, true])));
}

/** Checks all that `whole.ts` wrote down. Only the compiler can run it. */
export function expectWholeAppWorked(folder: string, thrower: string) {
  expectAppWorked(folder, thrower, '[\\w$]+');
  for (const name of ['imports', 'esm-imports', 'compiled']) expectImportsWorked(folder, name);
  expect(read(folder, 'entry.log')).toBe('ran\n');
}
