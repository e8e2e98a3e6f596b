/** Writes an object's shell: just enough to make it. */
import type { Demand } from '../analysis/uses';
import { classOf } from '../base/objects';
import type { Address } from '../identity/addresses';
import { packageOf } from '../identity/entries';
import { numberOfClass } from '../identity/numbering';
import { isOwnValue } from '../identity/own-values';
import { sharingFor } from '../identity/sharing';
import { recordOfBuffer } from '../memory/buffers';
import { vetOwnValue } from '../packages/own-objects';
import { tracksLength } from '../platform/exotic-objects';
import { Tag } from '../values/format';
import { writeKnownText } from '../values/known-texts';
import { writePlatformValue } from '../values/platform-values';
import { isPartOfPool } from '../values/pools';
import { writePrimitive } from '../values/primitives';
import { writeStack } from '../values/stacks';
import { vetWrites } from '../writes/visible-writes';
import type { Encoding, Entry } from './encoding';
import type { SourcePlan } from './functions';
import { MIRRORED, VIEWED, WHOLE } from './plans';

const addresses = new WeakMap<Address, readonly [json: string, packageRoot: string | undefined]>();

export function writeShell(out: Encoding, entry: Entry, demand: Demand): void {
  const { writer } = out;
  const { object, plan } = entry;
  switch (plan.tag) {
    case Tag.plain:
      return;
    case Tag.located:
      return writeAddress(out, entry, plan.address);
    case Tag.platform:
      return writePlatformValue(writer, object, (record) => out.record(record));
    case Tag.function:
      return writeFunction(out, entry, plan);
    case Tag.bound:
      out.value(plan.parts.target, entry, 'bound function', WHOLE, true);
      out.value(plan.parts.self, entry, 'this', WHOLE, true);
      return out.list(plan.parts.args, { from: entry, key: 'arguments', isVariable: true });
    case Tag.classPrototype:
      return out.value(classOf(object), entry.from, entry.key, WHOLE, entry.isVariable);
    case Tag.shareable: {
      const sharing = sharingFor(Object.getPrototypeOf(object))!;
      out.value(sharing.type, entry, 'constructor');
      return out.record(sharing.share(object));
    }
    case Tag.sharedBuffer:
      return out.record(recordOfBuffer(plan.mirror ?? object));
    case Tag.buffer: {
      const buffer = object as ArrayBuffer;
      writePrimitive(writer, buffer.resizable ? buffer.maxByteLength : undefined);
      return writer.bytes(buffer);
    }
    case Tag.pool:
      return out.pools.add(object as ArrayBuffer);
    case Tag.boxed:
      return writePrimitive(writer, object.valueOf());
    default:
      out.prototype(entry);
      return writeSlots(out, entry, demand);
  }
}

function writeAddress(out: Encoding, entry: Entry, address: Address): void {
  if (out.isWork && isOwnValue(entry.object)) vetOwnValue(entry.object, entry);
  let described = addresses.get(address);
  if (!described)
    addresses.set(address, (described = [JSON.stringify(address), packageOf(address[0])]));
  const [json, root] = described;
  writeKnownText(out.writer, json);
  if (root !== undefined) out.packages.add(root);
}

/** The internal state that an object is made with. */
function writeSlots(out: Encoding, entry: Entry, { isOnlyRead }: Demand): void {
  const { writer } = out;
  const { object, plan } = entry;
  if (plan.tag === Tag.view) {
    const view = object as Uint8Array;
    writeKnownText(writer, view[Symbol.toStringTag]);
    const demand = isPartOfPool(view) ? VIEWED : isOnlyRead ? MIRRORED : WHOLE;
    out.value(view.buffer, entry.from, entry.key, demand, entry.isVariable);
    if (demand === VIEWED) out.pools.cover(view);
    writer.float(view.byteOffset);
    writer.float(tracksLength(view) ? -1 : view.byteLength);
  } else if (plan.tag === Tag.numbers) {
    out.value(plan.packed, entry.from, entry.key, WHOLE, entry.isVariable);
  } else if (plan.tag === Tag.date) {
    writer.float(Date.prototype.getTime.call(object));
  } else if (plan.tag === Tag.regExp) {
    const { source, flags, lastIndex } = object as RegExp;
    for (const part of [source, flags, Number(lastIndex)]) writePrimitive(writer, part);
  } else if (plan.tag === Tag.error) {
    writeStack(writer, object as Error);
  }
}

function writeFunction(
  out: Encoding,
  entry: Entry,
  { analysis, environment, bindings }: SourcePlan,
): void {
  const { object: fn } = entry;
  if (out.isWork && entry.from === undefined)
    vetWrites(fn, analysis, environment, out.purpose === 'loop');
  out.texts.push(analysis);
  writeKnownText(out.writer, bindings.recipeJson);
  out.writer.int(Object.hasOwn(fn, 'prototype') ? numberOfClass(fn) : 0);
  out.value(bindings.self, entry, 'this', analysis.free.get('this')?.demand, true);
  out.value(bindings.superclass, entry, 'super', WHOLE, true);
  out.list(bindings.keys, entry);
}
