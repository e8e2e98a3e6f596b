/**
 * The outline of a closure that holds no copied data: only functions with no properties, primitives,
 * shared things, values with an address, and objects from which such values are read by name.
 * `revisions.ts` compares a later closure with it, and so does a kernel.
 */
import type { Analysis } from '../analysis/analysis';
import { handingsOf, type Subject } from '../analysis/array-uses';
import type { Demand } from '../analysis/uses';
import { classOf, isObject, ownValue, textOf } from '../base/objects';
import { UNDECLARED } from '../closure/environment';
import { isIntrinsic } from '../closure/replaced-builtins';
import { standInFor } from '../closure/stand-ins';
import { packageOf } from '../identity/entries';
import { isModuleLike, readExport } from '../identity/module-objects';
import { sharingFor } from '../identity/sharing';
import type { Origin } from '../modules/origin';
import { types } from '../platform/host';
import { Tag, namedKeysOf, propertyKeys } from '../values/format';
import type { Entry } from '../marshal/encoding';
import type { SourcePlan } from '../marshal/functions';
import { sizeOf } from '../marshal/kept-helpers';

export const Kind = {
  /** Any other primitive may take its place. */
  primitive: 0,
  /** Nothing else may. */
  fixed: 1,
  view: 2,
  handle: 3,
  function: 4,
  object: 5,
  module: 6,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** Comparing is recursive, so a long chain of closures must go the usual way. */
const MAX_OBJECTS = 200;

export class Part {
  /** A function's free names, or the keys that are read of an object, and what each held. */
  readonly names: string[] = [];
  readonly parts: Part[] = [];
  /** For a function: where each name is among its variables. */
  readonly slots: number[] = [];
  text = '';
  analysis: Analysis | undefined = undefined;
  origin: Origin | undefined = undefined;
  /** For a view or a function: code can see its identity and its properties. It has no properties. */
  isExposed = false;
  size = 0;
  /** Whenever its very value is found in its place, nothing in that can have changed. */
  isLeaf = false;
  /** The latest comparison to have reached it, and what that found in its place. */
  visit = 0;
  found: unknown = undefined;
  isRevisited = false;

  /** @param number of the object in its blob */
  constructor(
    readonly kind: Kind,
    readonly value: unknown,
    readonly number = -1,
  ) {
    this.isLeaf = kind <= Kind.fixed;
  }
}

/** A property of a built-in, which must not have been replaced since. */
type Premise = readonly [holder: Record<string, unknown>, key: string, value: unknown];

/** No primitive that can be revised, and no object. */
const GETTER = Symbol('getter');

/** What a later object has under one of a part's keys. */
export function dataOf(object: object, key: string): unknown {
  const found = Object.getOwnPropertyDescriptor(object, key);
  return found === undefined || 'value' in found ? found?.value : GETTER;
}

export const isSamePlace = (one: Origin, other: Origin): boolean =>
  one.line === other.line && (one.column ?? 0) === (other.column ?? 0) && one.file === other.file;

function isBare(fn: object, { isClass }: Analysis): boolean {
  const prototype = ownValue(fn, 'prototype');
  const isUsual = (key: PropertyKey) => key === 'prototype';
  return (
    !isClass &&
    Object.getPrototypeOf(fn) === Function.prototype &&
    propertyKeys(fn, Tag.function).every(isUsual) &&
    (!isObject(prototype) ||
      (classOf(prototype) === fn &&
        Reflect.ownKeys(prototype).length === 1 &&
        Object.getPrototypeOf(prototype) === Object.prototype))
  );
}

/** Whether a function, and those that it hands a typed array to, only index that. */
function onlyIndexes(fn: Part, subject: Subject, callers: readonly Part[] = []): boolean {
  if (fn.kind !== Kind.function || callers.includes(fn)) return false;
  const handings = handingsOf(fn.analysis!, subject, 'indexing');
  return !!handings?.every(({ callee, position }) => {
    if (callee[0] === 'Atomics') return fn.parts[fn.names.indexOf('Atomics')]?.value === UNDECLARED;
    const part = callee.reduce<Part | undefined>(
      (at, name) => at?.parts[at.names.indexOf(name)],
      fn,
    );
    return part !== undefined && onlyIndexes(part, position, [...callers, fn]);
  });
}

export class Outline {
  readonly root: Part;
  readonly byObject = new Map<unknown, Part>();
  private readonly premises: Premise[] = [];
  readonly packages = new Set<string>();
  /** False if the closure holds anything else. */
  isComplete = true;

  /** @param entries what an encoder has just written of the closure */
  constructor(
    fn: object,
    private readonly entries: ReadonlyMap<object, Entry | number>,
  ) {
    this.root = entries.size > MAX_OBJECTS ? this.giveUp() : this.partFor(fn);
    if (this.isComplete) this.findLeaves();
  }

  /** False if a built-in that the closure uses has been replaced since. */
  holdsPremises(): boolean {
    const { premises } = this;
    for (let at = 0; at < premises.length; at++) {
      const premise = premises[at];
      if (premise[0][premise[1]] !== premise[2]) return false;
    }
    return true;
  }

  /** Looking for a long array's properties takes longer than all the rest of a comparison. */
  private findLeaves(): void {
    const all = [...this.byObject.values()];
    const isIndexedIn = (holder: Part, view: Part) =>
      holder.parts.every((part, at) => part !== view || onlyIndexes(holder, holder.names[at]));
    for (const part of all) {
      if (part.kind === Kind.view) part.isExposed &&= !all.every((each) => isIndexedIn(each, part));
      const hasNoVariables = part.parts.every(({ value }) => value === UNDECLARED);
      if (part.kind === Kind.view || (part.kind === Kind.function && hasNoVariables))
        part.isLeaf = !part.isExposed;
    }
  }

  private giveUp(): Part {
    this.isComplete = false;
    return new Part(Kind.fixed, undefined);
  }

  private add(kind: Kind, { object, number }: Entry): Part {
    const part = new Part(kind, object, number);
    this.byObject.set(object, part);
    return part;
  }

  private partFor(value: unknown): Part {
    if (!isObject(value)) return new Part(Kind.primitive, value);
    const [known, entry] = [this.byObject.get(value), this.entries.get(value)];
    if (known) return known;
    if (typeof entry !== 'object' || !this.isComplete) return this.giveUp();
    const { plan } = entry;
    if (plan.tag === Tag.function) return this.function(entry, plan);
    if (plan.tag === Tag.view) return this.view(entry);
    if (plan.tag === Tag.shareable) return this.handle(entry);
    if (entry.parts) return this.object(entry, entry.parts);
    const root = plan.tag === Tag.located && packageOf(plan.address[0]);
    if (root) this.packages.add(root);
    const isFixed = plan.tag === Tag.located || plan.tag === Tag.sharedBuffer;
    return isFixed ? this.add(Kind.fixed, entry) : this.giveUp();
  }

  private hasLocatedClass(object: object): boolean {
    const entry = this.entries.get(Object.getPrototypeOf(object) as object);
    return typeof entry === 'object' && entry.plan.tag === Tag.located;
  }

  private view(entry: Entry): Part {
    const view = entry.object as ArrayBufferView;
    const isShared = types.isSharedArrayBuffer(view.buffer) && this.hasLocatedClass(view);
    if (!isShared || (entry.hasFill && namedKeysOf(view).length > 0)) return this.giveUp();
    return Object.assign(this.add(Kind.view, entry), { isExposed: entry.hasFill });
  }

  private handle(entry: Entry): Part {
    const { cargo, isExtensible } = sharingFor(Object.getPrototypeOf(entry.object))!;
    if (isExtensible) return this.giveUp();
    const part = this.add(Kind.handle, entry);
    part.parts.push(this.partFor(cargo?.of(entry.object)));
    return part;
  }

  private object(entry: Entry, demands: ReadonlySet<Demand>): Part {
    const { object } = entry;
    const part = this.add(isModuleLike(object) ? Kind.module : Kind.object, entry);
    if ([...demands].some(({ isWritten }) => isWritten)) return this.giveUp();
    for (const key of new Set([...demands].flatMap(({ properties }) => [...properties.keys()]))) {
      const isHidden = key in object && !Object.prototype.propertyIsEnumerable.call(object, key);
      if (isHidden && part.kind === Kind.object) return this.giveUp();
      part.names.push(key);
      part.parts.push(
        this.partFor((part.kind === Kind.module ? readExport : ownValue)(object, key)),
      );
    }
    return part;
  }

  private function(entry: Entry, { analysis, environment, bindings }: SourcePlan): Part {
    if (!bindings.isPlain || (entry.hasFill && !isBare(entry.object, analysis)))
      return this.giveUp();
    const part = this.add(Kind.function, entry);
    part.isExposed = entry.hasFill;
    part.size = sizeOf(entry.object);
    [part.text, part.analysis, part.origin] = [textOf(entry.object), analysis, environment.origin];
    for (const [name, { demand }] of analysis.free) {
      if (standInFor(name)) continue;
      const [value, slot] = [environment.lookUp(name), bindings.names.indexOf(name)];
      part.names.push(name);
      part.slots.push(slot);
      if (slot >= 0) {
        part.parts.push(
          Object.is(value, bindings.values[slot]) ? this.partFor(value) : this.giveUp(),
        );
      } else {
        part.parts.push(new Part(Kind.fixed, UNDECLARED));
        this.assumeGlobal(name, demand);
      }
    }
    return part;
  }

  private assumeGlobal(name: string, { properties }: Demand): void {
    const global = globalThis as Record<string, unknown>;
    const hasMembers = isIntrinsic(name) || /^global(This)?$/.test(name);
    if (name in global && !hasMembers) return;
    this.premises.push([global, name, global[name]]);
    const holder = global[name] as Premise[0];
    for (const key of hasMembers ? properties.keys() : [])
      this.premises.push([holder, key, holder[key]]);
  }
}
