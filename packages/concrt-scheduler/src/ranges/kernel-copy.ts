/** A kernel, as a follower has it. `kernel-record.ts` has the protocol. */
import { ingredientsOf, remake } from '../closure/rebuild';
import { Kind } from '../copies/outlines';
import { residentCopyOf } from '../copies/residents';
import { handleFor, sharingFor, type Lending, type Shareable } from '../identity/sharing';
import { decode } from '../marshal/decoder';
import { doubles, words } from '../memory/arena';
import { bindHandle, objectFor } from '../memory/handles';
import { retain } from '../memory/records';
import { asSmall, inliningDriver, type Driver } from './driver';
import { KERNEL, type Variable } from './kernel-record';

/** One variable of a kernel, and what it holds now. */
class Parameter {
  value: unknown;
  /** What that holds in turn, by key. */
  readonly members: Record<string, unknown> = {};
  readonly sharing: Shareable | undefined;
  /** Its members have changed since it was made. */
  isStale = false;

  /** @param like what it held at first, if that was an object */
  constructor(
    readonly kind: Kind,
    readonly holder: Parameter | undefined,
    readonly key: number | string,
    readonly like: object,
  ) {
    if (kind === Kind.function) this.members = { ...ingredientsOf(like)!.values };
    else if (kind > Kind.function) this.members = { ...like };
    this.sharing = kind === Kind.handle ? sharingFor(Object.getPrototypeOf(like)) : undefined;
    if (holder?.sharing) holder.members[key] = like;
    this.value = holder?.members[key];
  }

  /** For a function. */
  get variables(): unknown[] {
    return Object.values(this.members);
  }
}

export class KernelCopy {
  /** By their numbers. */
  readonly blanks: object[] = [];
  readonly lending: Lending<object> | undefined;
  private readonly objects: readonly object[];
  private readonly all: Parameter[] = [];
  private readonly handles: readonly Parameter[];
  private version: number | undefined = undefined;
  private drive: Driver | undefined = undefined;

  /** This thread's one copy, which lasts until a full collection. */
  static of(record: number): KernelCopy {
    let copy = objectFor(record) as KernelCopy | undefined;
    if (copy === undefined) {
      copy = new KernelCopy(record);
      bindHandle(retain(record), copy);
    }
    return copy;
  }

  private constructor(readonly record: number) {
    const { all } = this;
    const { objects } = residentCopyOf(words[record + KERNEL.base], 'body');
    const shape = JSON.parse(decode(words[record + KERNEL.shape]) as string) as Variable[];
    for (const [kind, holder, key, object] of shape)
      all.push(new Parameter(kind, all[holder], key, objects[object]));
    this.objects = objects;
    this.handles = all.filter(({ sharing }) => sharing);
    this.lending = this.handles[0]?.sharing!.lending;
  }

  /** A driver of the body over the arguments as they are now. */
  load(): Driver {
    const { handles } = this;
    const version = words[this.record + KERNEL.version];
    if (version !== this.version) this.readArguments();
    this.version = version;
    // Other work may have brought the same handle with other cargo.
    for (let at = 0; at < handles.length; at++) {
      const handle = handles[at];
      handle.sharing!.cargo?.receive(handle.value as object, handle.members[0]);
    }
    return this.drive!;
  }

  /** Each holder comes after its members, and is made anew only if one of those has changed. */
  private readArguments(): void {
    const { all } = this;
    for (let at = all.length - 1; at > 0; at--) {
      const parameter = all[at];
      const value = this.valueOf(parameter, at);
      parameter.isStale = false;
      if (Object.is(value, parameter.value)) continue;
      const holder = parameter.holder!;
      holder.members[parameter.key] = parameter.value = value;
      holder.isStale = true;
    }
    const body = all[0];
    this.drive = inliningDriver({
      recipe: ingredientsOf(body.like)!.recipe,
      values: body.variables,
    });
  }

  private valueOf(parameter: Parameter, at: number): unknown {
    const { kind, like, sharing } = parameter;
    if (kind === Kind.fixed || (kind > Kind.handle && !parameter.isStale)) return parameter.value;
    if (kind === Kind.function) return remake(like, parameter.variables);
    if (kind > Kind.function) return { ...parameter.members };
    const link = words[words[this.record + KERNEL.links] + at];
    const number = doubles[words[this.record + KERNEL.numbers] / 2 + at];
    if (kind === Kind.view) return this.objects[number];
    if (kind === Kind.primitive)
      return link !== 0 ? decode(link) : number === 0 ? number : asSmall(number);
    if (link !== 0) return handleFor(sharing!.type, link);
    return (this.blanks[number] ??= this.lending!.makeBlank());
  }
}
