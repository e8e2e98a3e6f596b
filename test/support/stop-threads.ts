import { stopThreads } from '@concrt/scheduler/internal';

// jest loads the library afresh for each file, and each load has a pool of its own.
afterAll(stopThreads);
