import { listRows } from './list-rows';
import { syncRows } from './sync-rows';
import { loopRows } from './loop-rows';
import type { Row } from './row';
import { scriptRows } from './script-rows';
import { taskRows } from './task-rows';

export const rows: readonly Row[] = [
  ...loopRows,
  ...taskRows,
  ...listRows,
  ...syncRows,
  ...scriptRows,
];
