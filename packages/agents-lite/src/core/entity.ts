/**
 * What lets a user's subclass of a block or an agent be the same object on every thread.
 *
 * Its changing state is in a record. Its class and fields are copied into that record once, when it
 * is first shared or linked, since a thread can reach a block through a link alone. Other threads
 * make their object from that copy, and may not write to it.
 */
import { CaptureError } from '@concrt/scheduler';
import {
  Copy,
  bindHandle,
  defineRecord,
  encode,
  field,
  handleFor,
  release,
  retain,
  runtime,
  traits,
  type Sharing,
  type ThreadResult,
} from '@concrt/scheduler/internal';

/** What the record of every entity begins with. */
export const ENTITY_FIELDS = {
  /** The blob of a `Definition`. */
  definition: field.link('its maker, once'),
};
const ENTITY = defineRecord(ENTITY_FIELDS);

type Fields = Record<string, unknown>;
type Definition = readonly [prototype: object, fields: Fields];

/** A symbol, so that no field of a subclass can collide with it. */
export const STATE = Symbol('state');

/** This thread's side of an entity. */
export class EntityState implements ThreadResult {
  isTracked = false;
  readonly belongsToJob = true;
  /** The decoded definition. Undefined for as long as this thread uses the originals. */
  copy: Copy | undefined = undefined;
  isDefined = false;
  /** How many fields it may have on this thread. More would be a write to a copy. */
  fieldCount = Infinity;

  constructor(
    readonly owner: Entity,
    readonly record: number,
  ) {}

  /** A job that was sent this entity ends by checking that its fields are unchanged. */
  flush(): void {
    if (this.copy === undefined) return;
    this.copy.verify();
    const added = Object.keys(this.owner).at(this.fieldCount);
    if (added) throw Copy.writeError(`${nameOf(this.owner)}.${added}`);
  }

  /** Runs code that the user gave to this entity. */
  runUserCode<Result>(action: () => Result): Result {
    return this.copy?.hasCode ? this.copy.run(action) : action();
  }

  /** The fields as they were when first shared, which can be sent on without the inspector. */
  copiedFields(): Fields {
    define(this.owner);
    this.copy ??= new Copy(ENTITY.definition.get(this.record), nameOf(this.owner));
    return (this.copy.value as Definition)[1];
  }
}

export abstract class Entity {
  /** @internal */
  static readonly sharing: Sharing<Entity> = {
    isExtensible: true,
    share: define,
    adopt,
    onArrival({ [STATE]: state }) {
      if (state.copy && !state.isTracked) runtime.trackResult(state);
    },
  };

  /** Not public. */
  declare readonly [STATE]: EntityState;

  /** Takes over the caller's reference to the record. */
  protected constructor(record: number) {
    attach(this, record);
  }
}

function attach(entity: Entity, record: number): void {
  Object.defineProperty(entity, STATE, { value: new EntityState(entity, record) });
  bindHandle(record, entity);
}

export const nameOf = (entity: object): string => entity.constructor.name;

/** An entity's own fields, on a plain object. */
export function fieldsOf(entity: Entity): Fields {
  for (let type = entity.constructor; type !== Entity; type = Object.getPrototypeOf(type)) {
    const facts = traits.classFactsOf(type);
    if (!facts?.hasPrivates) continue;
    const member = facts.privateFields.at(0) ?? 'method';
    throw new CaptureError(
      `Cannot move a ${nameOf(entity)} to another thread: its #private state (#${member}) cannot be ` +
        'read. Use ordinary fields.',
    );
  }
  return { ...entity } as Fields;
}

/** Entities refer to each other in long chains, so nested calls join a list and do not recurse. */
function inTurn(
  step: (entity: Entity) => void,
  undo?: (entity: Entity) => void,
): (entity: Entity) => void {
  const waiting: Entity[] = [];
  return (entity) => {
    if (waiting.push(entity) > 1) return;
    try {
      for (const each of waiting) step(each);
    } catch (error) {
      if (undo) waiting.forEach(undo);
      throw error;
    } finally {
      waiting.length = 0;
    }
  };
}

const storeDefinition = inTurn(
  (entity) => {
    const definition: Definition = [Object.getPrototypeOf(entity), fieldsOf(entity)];
    const blob = encode(definition, nameOf(entity));
    release(ENTITY.definition.exchange(entity[STATE].record, blob));
  },
  (entity) => (entity[STATE].isDefined = false),
);

const loadDefinition = inTurn((entity) => {
  const state = entity[STATE];
  state.copy = new Copy(ENTITY.definition.get(state.record), 'this');
  const [prototype, fields] = state.copy.value as Definition;
  Object.setPrototypeOf(entity, prototype);
  state.fieldCount = Object.keys(fields).length;
  for (const key of Object.keys(fields)) {
    const set = () => {
      throw Copy.writeError(`${nameOf(entity)}.${key}`);
    };
    Object.defineProperty(entity, key, {
      get: () => fields[key],
      set,
      enumerable: true,
      configurable: true,
    });
  }
});

/**
 * Makes an entity usable from other threads, and returns its record.
 * @throws CaptureError if its class or a field cannot travel
 */
export function define(entity: Entity): number {
  const state = entity[STATE];
  if (!state.isDefined) {
    state.isDefined = true;
    storeDefinition(state.owner);
  }
  return state.record;
}

/** This thread's object for an entity's record, which the caller must be keeping alive. */
export function entityOf(record: number): Entity {
  return handleFor(Entity, record);
}

function adopt(record: number): Entity {
  const entity = Object.create(Entity.prototype) as Entity;
  attach(entity, retain(record));
  entity[STATE].isDefined = true;
  loadDefinition(entity);
  return entity;
}
