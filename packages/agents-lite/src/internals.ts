import { live } from './agents/life';
import { drain, replaceRunner } from './blocks/stage';
import { keepTime } from './blocks/timer';
import { Entity } from './core/entity';
import { keepTrying } from './core/standby';

/** What the library's own work functions capture. Each travels by its name here, and not as source. */
export const internals: Record<string, object> = {
  Entity,
  drain,
  keepTime,
  keepTrying,
  live,
  replaceRunner,
};
