import { TaskGroupBase } from './group-base';

/**
 * Tasks that are waited for and canceled together. C++ `task_group`. Shareable: a task on any
 * thread can add to it, cancel it and wait for it. After a wait it is as good as new, unless its
 * token has been canceled.
 */
export class TaskGroup extends TaskGroupBase {
  protected beforeStep(): void {}

  protected afterRun(): void {}

  protected afterWait(): void {}
}
