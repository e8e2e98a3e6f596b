import { InvalidOperationError } from '@concrt/scheduler';
import { Group, runtime, type Sharing } from '@concrt/scheduler/internal';
import { TaskGroupBase } from './group-base';

/** A running task, or none, as the maker of structured groups. */
interface Nest {
  /** The last of its groups to be given tasks, of those that have not been waited for. */
  innermost: object | undefined;
}

const nests = new WeakMap<object, Nest>();
const OUTSIDE_ANY_TASK: Nest = { innermost: undefined };

/** A group is its own nest, since a recursion would add an entry to the map at every step. */
function currentNest(): Nest {
  const scope = runtime.currentScope();
  if (scope === undefined) return OUTSIDE_ANY_TASK;
  if (scope instanceof Group) return scope;
  if (!nests.has(scope)) nests.set(scope, { innermost: undefined });
  return nests.get(scope)!;
}

function misuse(what: string): InvalidOperationError {
  return new InvalidOperationError(`A StructuredTaskGroup ${what}. A TaskGroup has no such limit.`);
}

/**
 * A task group for one strictly nested fork and join. C++ `structured_task_group`. Its tasks can
 * capture it to call `cancel` and `isCanceling`.
 *
 * Where C++ leaves misuse undefined, `run` and the waits throw `InvalidOperationError`: from any
 * task but the one that made it, after it has been waited for, or while a group that was given
 * tasks later has not been.
 */
export class StructuredTaskGroup extends TaskGroupBase {
  /** Where it was made; undefined on other threads. */
  #nest: Nest | undefined = currentNest();
  #outer: StructuredTaskGroup | undefined = undefined;
  #stage: 'new' | 'open' | 'spent' = 'new';

  /** @internal */
  static override readonly sharing: Sharing<TaskGroupBase> = {
    ...TaskGroupBase.sharing,
    adopt(record, type) {
      const group = TaskGroupBase.sharing.adopt!(record, type) as StructuredTaskGroup;
      group.#nest = undefined;
      return group;
    },
  };

  /** @internal */
  protected override get isStructured(): boolean {
    return true;
  }

  protected beforeStep(): void {
    const nest = currentNest();
    if (nest !== this.#nest) throw misuse('takes tasks and waits only from the task that made it');
    if (this.#stage === 'spent') throw misuse('cannot be used again after its wait');
    if (this.#stage === 'open' && nest.innermost !== this) {
      throw misuse('cannot be used until the one that was begun inside it has been waited for');
    }
  }

  protected afterRun(): void {
    if (this.#stage === 'open') return;
    this.#stage = 'open';
    this.#outer = this.#nest!.innermost as StructuredTaskGroup | undefined;
    this.#nest!.innermost = this;
  }

  protected afterWait(): void {
    this.#stage = 'spent';
    if (this.#nest?.innermost !== this) return;
    // An outer one may have been disposed of out of turn.
    let outer = this.#outer;
    while (outer && outer.#stage === 'spent') outer = outer.#outer;
    this.#nest.innermost = outer;
  }
}
