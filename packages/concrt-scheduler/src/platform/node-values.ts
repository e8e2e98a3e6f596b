/**
 * The platform's everyday objects, whose state is hidden. Most are described by their own options,
 * and made again from those. The rest are immutable or shared, and go by `postMessage`.
 */
import { Dirent, Stats, statSync } from 'node:fs';
import { ownValue, textOf } from '../base/objects';
import { realGlobal, types } from './host';

export interface PlatformKind {
  /** What `make` needs, as JSON data. Undefined for a kind that is posted. */
  stateOf?(object: never): unknown;
  make?(state: never): object;
}

type Maker = new (...args: unknown[]) => object;
type Formatter = { resolvedOptions(): { locale: string } };
type NodeError = Error & { code: string };

const POSTED: PlatformKind = {};
const globals = realGlobal as unknown as Record<string, Maker & Record<string, Maker>>;

const byText = (name: string, holder = globals): PlatformKind => ({
  stateOf: (object: object) => String(object),
  make: (text: string) => new holder[name](text),
});

function byOptions(name: string): PlatformKind {
  const make = (options: { locale: string }) => new globals.Intl[name](options.locale, options);
  return {
    stateOf(formatter: Formatter) {
      const options: Record<string, unknown> & { locale: string } = formatter.resolvedOptions();
      // Given back, it would override the hour cycle.
      delete options.hour12;
      return options;
    },
    make,
  };
}

const DIRENT_TESTS = [
  'isFile',
  'isDirectory',
  'isSymbolicLink',
  'isFIFO',
  'isSocket',
  'isCharacterDevice',
  'isBlockDevice',
] as const;

const KINDS: Record<string, () => PlatformKind> = {
  URL: () => byText('URL'),
  URLSearchParams: () => byText('URLSearchParams'),
  TextEncoder: () => ({ stateOf: () => 0, make: () => new globals.TextEncoder() }),
  TextDecoder: () => ({
    stateOf: ({ encoding, fatal, ignoreBOM }: InstanceType<typeof TextDecoder>) => [
      encoding,
      { fatal, ignoreBOM },
    ],
    make: (args: unknown[]) => new globals.TextDecoder(...args),
  }),
  DOMException: () => ({
    stateOf: ({ message, name, stack }: Error) => [message, name, stack],
    make: ([message, name, stack]: string[]) =>
      Object.defineProperty(new globals.DOMException(message, name), 'stack', { value: stack }),
  }),
  Stats: () => ({ stateOf: () => 0, make: () => Object.create(Stats.prototype) as object }),
  BigIntStats: () => ({
    stateOf: () => 0,
    make: () =>
      Object.create(
        Object.getPrototypeOf(statSync(process.execPath, { bigint: true })) as object,
      ) as object,
  }),
  Dirent: () => ({
    // libuv numbers the types in this order, from 1.
    stateOf: (entry: Dirent) => [
      entry.name,
      DIRENT_TESTS.findIndex((test) => entry[test]()) + 1,
      entry.parentPath,
    ],
    make: (args: unknown[]) => new (Dirent as unknown as Maker)(...args),
  }),
  NodeError: () => ({
    stateOf: ({ name, message, stack }: NodeError) => [name, message, stack],
    make([name, message, stack]: string[]) {
      const error = Object.assign(new (globals[name] ?? Error)(message), { stack });
      return Object.defineProperty(error, 'toString', {
        value: showNodeError,
        writable: true,
        configurable: true,
      });
    },
  }),
};

function showNodeError(this: NodeError): string {
  return `${this.name} [${this.code}]: ${this.message}`;
}

/** Node gives its errors a `toString` that shows the code, on each or on a class of each code's own. */
function isNodeError(object: object): boolean {
  if (!types.isNativeError(object) || !String(ownValue(object, 'code')).startsWith('ERR_'))
    return false;
  return /\$\{this\.name\} \[\$\{(key|this\.code)\}\]/.test(textOf(object.toString));
}

/** From Node 22 on, reading a time of an `fs.Stats` adds it as a property. That changes nothing. */
export function isCachedTime(stats: object, key: PropertyKey, value: unknown): boolean {
  if (!types.isDate(value) || !/^(a|m|c|birth)time$/.test(String(key))) return false;
  return Math.abs(value.getTime() - Number(ownValue(stats, `${String(key)}Ms`))) < 1;
}

function isExactly(object: object, type: { prototype: unknown } | undefined): boolean {
  return type !== undefined && Object.getPrototypeOf(object) === type.prototype;
}

/** The name of an object's kind, if it is one that can travel. */
export function platformKindName(object: object, className: string): string | undefined {
  if (isNodeError(object)) return 'NodeError';
  const prototype = Object.getPrototypeOf(object) as object;
  if (className === 'Dirent' || className === 'DirentFromStats')
    return object instanceof Dirent ? 'Dirent' : undefined;
  if (prototype === Stats.prototype) return 'Stats';
  if (className === 'BigIntStats' && 'atimeNs' in object) return className;
  if (
    Object.hasOwn(KINDS, className) &&
    [globals, globalThis as unknown as typeof globals].some((each) =>
      isExactly(object, each[className]),
    )
  )
    return className;
  const tag = String(ownValue(prototype, Symbol.toStringTag));
  if (tag.startsWith('Intl.')) return tag;
  if (tag === 'WebAssembly.Memory')
    return types.isSharedArrayBuffer(Reflect.get(object, 'buffer')) ? 'posted' : undefined;
  const isPosted =
    tag === 'WebAssembly.Module' ||
    types.isKeyObject(object) ||
    types.isCryptoKey(object) ||
    (className === 'Blob' && object instanceof globals.Blob);
  return isPosted ? 'posted' : undefined;
}

export function platformKind(name: string): PlatformKind {
  if (name === 'Intl.Locale') return byText('Locale', globals.Intl as unknown as typeof globals);
  if (name.startsWith('Intl.')) return byOptions(name.slice('Intl.'.length));
  return KINDS[name]?.() ?? POSTED;
}
