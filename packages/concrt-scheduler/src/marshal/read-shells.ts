/** Makes an object from the shell that `shells.ts` wrote. */
import type { Trail } from '../advice/trail';
import { ownValue } from '../base/objects';
import { bindAndMark } from '../closure/hooks';
import { makeInstance } from '../closure/instances';
import { rebuild } from '../closure/rebuild';
import { resolveAddress } from '../identity/addresses';
import { currentClass, learnClass } from '../identity/numbering';
import { handleFor } from '../identity/sharing';
import { bufferOfRecord } from '../memory/buffers';
import { Buffer } from '../platform/host';
import { Tag } from '../values/format';
import { readKnownText } from '../values/known-texts';
import { unpack, type Packed } from '../values/number-arrays';
import { readPlatformValue } from '../values/platform-values';
import { readPrimitive } from '../values/primitives';
import { readStack } from '../values/stacks';
import { copyBytes } from '../values/stream';
import { withPrototype, type Decoding, type Entry } from './decoding';

type ViewClass = { BYTES_PER_ELEMENT?: number } & (new (...args: unknown[]) => object);

export function readShell(input: Decoding, entry: Entry): object {
  const { reader } = input;
  switch (entry.tag) {
    case Tag.plain:
      return {};
    case Tag.located:
      return input.helpers.noteLocated(resolveAddress(readKnownText(reader)) as object);
    case Tag.function:
      return readFunctionShell(input, entry);
    case Tag.bound: {
      const [target, self] = [input.partOf(entry), input.value(entry, 'this', true)];
      const args = input.list({ from: entry, key: 'arguments', isVariable: true });
      return bindAndMark({ target, self, args });
    }
    case Tag.classPrototype:
      return ownValue(input.partOf(entry) as object, 'prototype') as object;
    case Tag.shareable:
      return handleFor(input.partOf(entry) as { prototype: object }, reader.int());
    case Tag.sharedBuffer:
      return bufferOfRecord(reader.int());
    case Tag.buffer:
      return readBuffer(input, entry);
    case Tag.pool:
      return readPool(input, entry);
    case Tag.boxed:
      return Object(readPrimitive(reader)) as object;
    case Tag.instance:
      return makeInstance(input.partOf(entry) as object | null);
    case Tag.platform:
      return readPlatformValue(reader);
    default: {
      const prototype = input.partOf(entry);
      return withPrototype(readSlotted(input, entry), prototype);
    }
  }
}

function readBuffer(input: Decoding, trail: Trail): ArrayBuffer {
  const maxByteLength = readPrimitive(input.reader) as number | undefined;
  const bytes = input.reader.bytes();
  const buffer = new ArrayBuffer(bytes.length, { maxByteLength });
  copyBytes(bytes, Buffer.from(buffer));
  input.snapshots.watchBytes(buffer, bytes, trail);
  return buffer;
}

function readPool(input: Decoding, trail: Trail): ArrayBuffer {
  const { buffer, runs } = input.pools.makeNext(input.isReadOnly);
  if (!input.isReadOnly) return buffer;
  for (const { bytes, start, width } of runs)
    input.snapshots.watchBytes(buffer, bytes, trail, start, width);
  return buffer;
}

function readSlotted(input: Decoding, entry: Entry): object {
  const { reader } = input;
  switch (entry.tag) {
    case Tag.array:
      // A literal would learn from other arrays, and box the numbers of this one.
      return Array.of();
    case Tag.numbers: {
      const packed = input.partOf(entry) as Packed;
      const array = unpack(packed, input.isReadOnly);
      input.snapshots.packedArrays.set(array, packed);
      return array;
    }
    case Tag.map:
      return new Map();
    case Tag.set:
      return new Set();
    case Tag.date:
      return new Date(reader.float());
    case Tag.regExp: {
      const pattern = new RegExp(readPrimitive(reader) as string, readPrimitive(reader) as string);
      return Object.assign(pattern, { lastIndex: readPrimitive(reader) });
    }
    case Tag.error:
      return readStack(reader);
    default: {
      const type = Reflect.get(globalThis, readKnownText(reader)) as ViewClass;
      const [buffer, offset, bytes] = [input.partOf(entry), reader.float(), reader.float()];
      const width = type.BYTES_PER_ELEMENT ?? 1;
      if (input.isReadOnly) input.snapshots.noteView(buffer as object, width);
      return new type(
        buffer,
        input.pools.offsetIn(buffer, offset),
        bytes < 0 ? undefined : bytes / width,
      );
    }
  }
}

function readFunctionShell(input: Decoding, entry: Entry): object {
  const [recipeJson, classNumber] = [readKnownText(input.reader), input.reader.int()];
  const [self, superclass] = [input.value(entry, 'this', true), input.value(entry, 'super', true)];
  const keys = input.list(entry);
  const isHelper =
    input.isReadOnly &&
    entry.from !== undefined &&
    self === undefined &&
    !superclass &&
    keys.length === 0 &&
    !recipeJson.includes('.privates=');
  entry.rebuilt = isHelper ? input.helpers.take(recipeJson, classNumber) : undefined;
  if (entry.rebuilt === undefined) {
    entry.rebuilt = rebuild(recipeJson, { self, superclass, keys });
    if (isHelper) input.helpers.noteMade(recipeJson, classNumber, entry.rebuilt);
  }
  input.hasCode = true;
  const { fn } = entry.rebuilt;
  if (classNumber === 0) return fn;
  const callersOwn = input.isReadOnly ? undefined : currentClass(classNumber);
  if (callersOwn) return callersOwn;
  learnClass(fn, classNumber, !input.isReadOnly);
  input.classes.set(classNumber, fn);
  return fn;
}
