import type { Row } from '../row';
import { listRows } from './lists';
import { loopRows } from './loops';
import { programRows } from './programs';
import { recursionRows } from './recursion';
import { shapeRows } from './shapes';
import { startRows } from './starts';
import { syncRows } from './sync';
import { taskRows } from './tasks';
import { vectorRows } from './vectors';

export const rows: readonly Row[] = [
  ...programRows,
  ...startRows,
  ...loopRows,
  ...vectorRows,
  ...shapeRows,
  ...recursionRows,
  ...listRows,
  ...taskRows,
  ...syncRows,
];

export const rowOf = (id: string): Row => rows.find((row) => row.id === id)!;

/** Whether each run is a new process. */
export const isCold = ({ kind }: Row): boolean => kind === 'program' || kind === 'start';
