/** What JavaScript can only tell of an array or a view by listing every index, or not at all. */
import { inspect } from 'node:util';
import { Serializer, serialize } from 'node:v8';
import { jsc } from '../base/runtimes';

const NO_VALUES = {
  maxArrayLength: 0,
  maxStringLength: 0,
  depth: 0,
  customInspect: false,
  compact: false,
};
const LENGTH_TRACKING = 1;

/**
 * The own keys of a long array or typed array, other than its indices and an array's length.
 * @param withHidden also those that are not enumerable, which takes several times as long
 */
export function namedKeysOfLong(list: object, withHidden: boolean): PropertyKey[] {
  const shown = inspect(list, { ...NO_VALUES, showHidden: withHidden });
  const names = Array.from(shown.matchAll(/^ {2}\[?([^\s.].*?)\]?: /gm), ([, name]) => name);
  const isNamed = (key: PropertyKey) => typeof key !== 'string' || !/^(\d+|length)$/.test(key);
  if (names.some((name) => /^['"`]|\\/.test(name))) return Reflect.ownKeys(list).filter(isNamed);
  const own = names.filter((name) => isNamed(name) && Object.hasOwn(list, name));
  return [...new Set(own), ...Object.getOwnPropertySymbols(list)];
}

function withFixedLength(view: ArrayBufferView): ArrayBufferView {
  const { buffer, byteOffset, byteLength, length = byteLength } = view as Uint8Array;
  const type = Reflect.get(globalThis, (view as Uint8Array)[Symbol.toStringTag]);
  return Reflect.construct(type, [buffer, byteOffset, length]);
}

/**
 * Whether a view grows with its buffer. V8's wire format ends with a flag that says so, and
 * JavaScriptCore's has a mark for a length.
 */
export function tracksLength(view: ArrayBufferView): boolean {
  const { resizable, growable, byteLength } = view.buffer as {
    resizable?: boolean;
    growable?: boolean;
    byteLength: number;
  };
  const slack = byteLength - view.byteOffset - view.byteLength;
  if (!(resizable || growable) || slack >= ((view as Uint8Array).BYTES_PER_ELEMENT ?? 1))
    return false;
  if (jsc) return !serialize(view).equals(serialize(withFixedLength(view)));
  const serializer = Object.assign(new Serializer(), { _getSharedArrayBufferId: () => 0 });
  serializer.writeValue(view);
  return (serializer.releaseBuffer().at(-1)! & LENGTH_TRACKING) !== 0;
}
