/** Chooses the form that an object travels in, given what is needed of it. */
import { makeDemand, type Demand } from '../analysis/uses';
import { privateClassesOf } from '../closure/privates';
import { Refusal } from '../closure/refusal';
import { Overlay } from '../closure/replaced-builtins';
import { addressOf, builtinBehind } from '../identity/addresses';
import { isModuleLike } from '../identity/module-objects';
import { types } from '../platform/host';
import { canNarrow, classify } from '../values/classify';
import { Tag } from '../values/format';
import { pack, type Packed } from '../values/number-arrays';
import { planFunction, type FunctionPlan } from './functions';
import { mirrorOf } from './mirrors';

interface DataPlan {
  readonly tag: Exclude<Tag, FunctionPlan['tag']>;
  readonly packed?: Packed;
  /** What travels in the place of a buffer. */
  readonly mirror?: SharedArrayBuffer;
}

export type Plan = FunctionPlan | DataPlan;

/** What holds for every object of one blob. */
export type Planning = Parameters<typeof planFunction>[2] & { readonly isWork: boolean };

export const WHOLE = makeDemand(true);
/** The demand on a work function, and on a handle's cargo. */
export const CALLED: Demand = { ...WHOLE, isOnlyCalled: true };
/** The demand of a view on a pool, which needs only its own bytes. */
export const VIEWED = makeDemand(true);
/** The demand of a view that is only read, on its buffer. */
export const MIRRORED: Demand = { ...WHOLE, isOnlyRead: true };

/** The plan of an object that is sent with only the properties that are read. */
export const NARROWED = { tag: Tag.plain } as const;

/** @throws Refusal if it cannot travel */
export function planFor(object: object, demand: Demand, planning: Planning, holder?: object): Plan {
  if (demand === VIEWED) return { tag: Tag.pool };
  const own = addressOf(object);
  if (own) return { tag: Tag.located, address: own };
  if (demand === MIRRORED)
    return { tag: Tag.sharedBuffer, mirror: mirrorOf(object as ArrayBuffer) };
  if (types.isProxy(object))
    throw new Refusal('is a Proxy, whose traps would have to run. Capture its target', true);
  if (typeof object === 'function') return planFunction(object, holder, planning);
  const builtin = !ArrayBuffer.isView(object) && isModuleLike(object) && builtinBehind(object);
  if (builtin && !demand.properties.has('default'))
    return { tag: Tag.located, address: addressOf(builtin)! };
  if (
    canNarrow(object, demand) &&
    !(object instanceof Overlay) &&
    privateClassesOf(Object.getPrototypeOf(object) as object | null).length === 0
  )
    return NARROWED;
  const tag = classify(object) as typeof Tag.plain | typeof Tag.array;
  const packed = tag === Tag.array && pack(object as unknown[], planning.isWork);
  return packed ? { tag: Tag.numbers, packed } : { tag };
}
