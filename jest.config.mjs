const shared = {
  testEnvironment: 'node',
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/test/support/tsconfig.json' }] },
  modulePathIgnorePatterns: ['<rootDir>/.turbo'],
  setupFilesAfterEnv: ['<rootDir>/test/support/stop-threads.ts'],
};

/** Tests that use the pool of their own process run once under each of these settings. */
const sweep = {
  'concurrency 1': { CONCRT_MAX_CONCURRENCY: '1', CONCRT_CHECK: '0' },
  'concurrency 2': { CONCRT_MAX_CONCURRENCY: '2', CONCRT_CHECK: '0' },
  'concurrency 4': { CONCRT_MAX_CONCURRENCY: '4', CONCRT_CHECK: '0' },
  checked: { CONCRT_MAX_CONCURRENCY: '1', CONCRT_CHECK: '1' },
};

export default {
  testTimeout: 60_000,
  // Much of the time goes to waiting, so two files at once suit even two cores.
  maxWorkers: 2,
  projects: [
    ...Object.entries(sweep).map(([displayName, SWEPT_SETTINGS]) => ({
      ...shared,
      displayName,
      globals: { SWEPT_SETTINGS },
      setupFiles: ['<rootDir>/test/support/apply-settings.ts'],
      testMatch: [
        '<rootDir>/packages/*/test/*.test.ts',
        // These force tasks onto two threads at once.
        ...(SWEPT_SETTINGS.CONCRT_MAX_CONCURRENCY === '1'
          ? []
          : ['<rootDir>/packages/*/test/threads/*.test.ts']),
      ],
    })),
    {
      ...shared,
      displayName: 'compiled',
      transform: {
        '\\.ts$': ['<rootDir>/test/support/compiling.cjs', shared.transform['\\.ts$'][1]],
      },
      globals: { SWEPT_SETTINGS: sweep['concurrency 2'] },
      setupFiles: ['<rootDir>/test/support/apply-settings.ts'],
      testMatch: ['<rootDir>/packages/!(compiler)/test/{,threads/}*.test.ts'],
    },
    {
      ...shared,
      displayName: 'once',
      testMatch: ['<rootDir>/packages/!(examples)/test/once/*.test.ts'],
    },
    { ...shared, displayName: 'manual', testMatch: ['<rootDir>/test/manual/*.test.ts'] },
    // These simulate their threads, and load the source rather than the built packages.
    {
      ...shared,
      displayName: 'races',
      setupFilesAfterEnv: [],
      testMatch: ['<rootDir>/packages/*/test/races/*.test.ts'],
    },
    {
      ...shared,
      displayName: 'samples',
      testMatch: ['<rootDir>/packages/examples/test/{samples,once}/*.test.ts'],
    },
    {
      ...shared,
      displayName: 'compiled samples',
      setupFilesAfterEnv: ['<rootDir>/test/support/compile-samples.ts'],
      testMatch: ['<rootDir>/packages/examples/test/samples/!(runner|text-files).test.ts'],
    },
    {
      ...shared,
      displayName: 'programs',
      setupFilesAfterEnv: [],
      testMatch: ['<rootDir>/test/programs/*.test.ts'],
    },
    // These run programs against the packed tarballs, and load no library themselves.
    ...['toolchains', 'packages'].map((displayName) => ({
      ...shared,
      displayName,
      setupFilesAfterEnv: [],
      globalSetup: '<rootDir>/test/support/set-up.mjs',
      globalTeardown: '<rootDir>/test/support/tear-down.mjs',
      testMatch: [`<rootDir>/test/${displayName}/*.test.ts`],
    })),
  ],
};
