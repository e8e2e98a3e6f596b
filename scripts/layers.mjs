// The published packages.
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

/** Lowest first. */
export const layers = [
  { name: 'scheduler', folder: join(root, 'packages', 'concrt-scheduler') },
  { name: 'ppl', folder: join(root, 'packages', 'ppl') },
  { name: 'agents-lite', folder: join(root, 'packages', 'agents-lite') },
];

export const published = [
  ...layers,
  { name: 'compiler', folder: join(root, 'packages', 'compiler') },
];
