/** A kernel, as its owner has it. `kernel-record.ts` has the protocol. */
import type { Demand } from '../analysis/uses';
import { isObject, textOf } from '../base/objects';
import type { Environment } from '../closure/environment';
import { environmentOf } from '../closure/reader';
import { ingredientsOf, type Recipe } from '../closure/rebuild';
import { Kind, dataOf, isSamePlace, type Part } from '../copies/outlines';
import { sealedSourceOf, type Source } from '../copies/residents';
import { addressOf } from '../identity/addresses';
import { readExport } from '../identity/module-objects';
import { sharingFor, type Lending, type Shareable } from '../identity/sharing';
import { encode } from '../marshal/encoder';
import { doubles, words } from '../memory/arena';
import { bindHandle } from '../memory/handles';
import { allocate, allocateWords, release, retain } from '../memory/records';
import type { Site } from '../sharing/site';
import { types } from '../platform/host';
import {
  driverOfOriginal,
  inliningDriver,
  twinOverVariables,
  type Driver,
  type LoopBody,
} from './driver';
import { KERNEL, MAX_BLANKS, type Variable } from './kernel-record';

const UNSET = Symbol('unset');

/** One variable of a kernel, and what it held when it was last read. */
class Argument {
  value: unknown = UNSET;
  /** Of the function that it holds. */
  environment: Environment | undefined = undefined;
  readonly sharing: Shareable | undefined;
  /** The place after all that it holds. */
  end = 0;
  /** It is in something that is reached twice, which a follower could not make anew. */
  isPinned = false;

  /** @param first given if its function or object has been reached before, through that argument */
  constructor(
    readonly at: number,
    readonly part: Part,
    readonly holder: Argument | undefined,
    readonly name: string,
    readonly first: Argument | undefined,
  ) {
    const isHandle = part.kind === Kind.handle;
    this.sharing = isHandle ? sharingFor(Object.getPrototypeOf(part.value)) : undefined;
  }

  /** What the code around it does with it. */
  get demand(): Demand | undefined {
    const { holder, name } = this;
    const analysis = holder?.part.analysis;
    return analysis ? analysis.free.get(name)!.demand : holder?.demand?.properties.get(name);
  }

  /** For an object, a module or a handle. */
  member(name: string): unknown {
    const object = this.value as object;
    if (this.sharing) return this.sharing.cargo?.of(object);
    return this.part.kind === Kind.module ? readExport(object, name) : dataOf(object, name);
  }

  /** Whether another value than the last is of its kind. A function's variables are compared apart. */
  admits(value: unknown): boolean {
    const { kind, text, value: original } = this.part;
    if (!isObject(value) || addressOf(value) !== undefined) return false;
    if (kind === Kind.function) return typeof value === 'function' && textOf(value) === text;
    if (kind === Kind.module || (kind === Kind.handle && this.isPinned)) return value === original;
    return (
      !types.isProxy(value) && Object.getPrototypeOf(value) === Object.getPrototypeOf(original)
    );
  }

  toVariable(): Variable {
    const { first, holder, name, part } = this;
    const { kind, names, slots } = holder?.part ?? part;
    const key =
      kind === Kind.function ? slots[names.indexOf(name)] : kind === Kind.handle ? 0 : name;
    return [first ? Kind.fixed : part.kind, holder?.at ?? -1, key, part.number];
  }
}

function listArguments(root: Part): Argument[] {
  const all: Argument[] = [];
  const firsts = new Map<Part, Argument>();
  const add = (part: Part, holder: Argument | undefined, name: string): void => {
    const argument = new Argument(all.length, part, holder, name, firsts.get(part));
    all.push(argument);
    if (argument.first) argument.first.isPinned = true;
    else if (part.kind > Kind.handle) firsts.set(part, argument);
    if (!argument.first) part.parts.forEach((each, at) => add(each, argument, part.names[at]));
    argument.end = all.length;
  };
  add(root, undefined, '');
  for (const each of all) each.isPinned ||= each.holder?.isPinned === true;
  return all;
}

/** A blank would show for what it is to code that did more with a handle, or handed it on. */
function lendingFor(handles: readonly Argument[]): Lending<object> | undefined {
  const lending = handles[0]?.sharing!.lending;
  const isOnlyAsked = ({ demand, isPinned, sharing }: Argument): boolean =>
    sharing!.lending === lending &&
    !isPinned &&
    demand?.whole === false &&
    [...demand.properties].every(([key, use]) => key === lending!.method && use.isOnlyCalled);
  return lending && handles.length <= MAX_BLANKS && handles.every(isOnlyAsked)
    ? lending
    : undefined;
}

/** Each lasts as long as its resident. */
const kernels = new WeakMap<Source, Kernel>();

export class Kernel {
  readonly record = allocate(KERNEL);
  readonly lending: Lending<object> | undefined;
  /** The handles for which followers have blanks, by the blanks' numbers. */
  readonly lent: object[] = [];
  private readonly all: readonly Argument[];

  /** If the owner can run a twin of the body: its recipe, and its driver until an argument changes. */
  private readonly twin: Recipe | undefined;
  private inlined: Driver | undefined = undefined;

  /** The kernel of a body that has just been shared, if that was sealed. */
  static of(body: LoopBody, site: Site): Kernel | undefined {
    const source = sealedSourceOf(body);
    if (source && !kernels.has(source)) kernels.set(source, new Kernel(source, body, site));
    return source && kernels.get(source);
  }

  private constructor(
    readonly source: Source,
    body: LoopBody,
    private readonly site: Site,
  ) {
    const twin = site.mayHaveTwin ? twinOverVariables(body, site.analysis!) : undefined;
    this.twin = twin && ingredientsOf(twin)?.recipe;
    const { record } = this;
    bindHandle(record, this);
    const all = (this.all = listArguments(source.outline.root));
    this.lending = lendingFor(all.filter(({ sharing }) => sharing));
    const shape = all.map((each) => each.toVariable());
    words[record + KERNEL.base] = retain(source.blob);
    words[record + KERNEL.shape] = encode(JSON.stringify(shape), 'body');
    words[record + KERNEL.links] = allocateWords(all.length, all.length);
    words[record + KERNEL.numbers] = allocateWords(2 * all.length, 0);
  }

  /** The owner's driver for the body that `setArguments` has just taken. */
  driverFor(body: LoopBody): Driver {
    const { twin } = this;
    if (twin === undefined) return driverOfOriginal(body, this.site.text);
    return (this.inlined ??= this.inline(twin));
  }

  private inline(recipe: Recipe): Driver {
    const { all } = this;
    const valueOf = (name: string) =>
      all.find((each) => each.holder === all[0] && each.name === name)!.value;
    return inliningDriver({ recipe, values: recipe.constants.map(valueOf) });
  }

  /** Reads a body of the kernel's text into the record. False if it does not fit the shape. */
  setArguments(body: object): boolean {
    const { all } = this;
    if (!this.source.outline.holdsPremises()) return false;
    this.lent.length = 0;
    for (let at = 0; at < all.length; at++) {
      const argument = all[at];
      const { part, holder, name, first } = argument;
      const { kind } = part;
      let value: unknown = body;
      if (holder)
        value = holder.environment ? holder.environment.lookUp(name) : holder.member(name);
      if (first || kind === Kind.fixed) {
        if (value !== (first ?? part).value) return false;
      } else if (kind <= Kind.view) {
        if (!Object.is(value, argument.value) && !this.setLeaf(argument, value)) return false;
      } else if (part.isLeaf && value === part.value) {
        at = argument.end - 1;
      } else {
        // The body's text is its site's.
        if (value !== argument.value && !(holder ? argument.admits(value) : !addressOf(body)))
          return false;
        if (kind === Kind.handle) this.setHandle(argument, value as object);
        if (kind === Kind.function && part.parts.length > 0) {
          const { origin } = (argument.environment = environmentOf(
            value as object,
            part.analysis!,
          ));
          if (origin !== part.origin && !isSamePlace(origin, part.origin!)) return false;
        }
      }
      argument.value = value;
    }
    return true;
  }

  private setLeaf({ at, part, isPinned }: Argument, value: unknown): boolean {
    if (isPinned && !Object.is(value, part.value)) return false;
    if (part.kind === Kind.view) {
      const other = this.source.outline.byObject.get(value);
      if (other?.kind !== Kind.view) return false;
      this.set(at, 0, other.number);
    } else if (typeof value === 'number') this.set(at, 0, value);
    else if (isObject(value) || typeof value === 'symbol') return false;
    else this.set(at, encode(value, 'body'), 0);
    return true;
  }

  private setHandle({ at, sharing }: Argument, handle: object): void {
    const { lent, record } = this;
    const link = words[words[record + KERNEL.links] + at];
    if (this.lending?.isPrivate(handle)) {
      const blank = lent.includes(handle) ? lent.indexOf(handle) : lent.push(handle) - 1;
      if (link !== 0 || doubles[words[record + KERNEL.numbers] / 2 + at] !== blank)
        this.set(at, 0, blank);
    } else {
      const shared = sharing!.share(handle);
      if (shared !== link) this.set(at, retain(shared), 0);
    }
  }

  /** @param link the caller's reference to it is taken over */
  private set(at: number, link: number, number: number): void {
    const { record } = this;
    const cell = words[record + KERNEL.links] + at;
    const old = words[cell];
    words[cell] = link;
    doubles[words[record + KERNEL.numbers] / 2 + at] = number;
    words[record + KERNEL.version]++;
    this.inlined = undefined;
    if (old !== 0) release(old);
  }
}
