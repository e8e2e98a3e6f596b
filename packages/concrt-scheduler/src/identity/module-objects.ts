/** The objects that loaders and compilers make to stand for a module. */
import { ownValue, textOf } from '../base/objects';
import { types } from '../platform/host';

/** The getters that tsc and esbuild put around a CommonJS module, such as `() => from[key]`. */
const FORWARDING_GETTER = /^(function\s*\(\)\s*\{\s*return |\(\)\s*=>\s*)[\w$]+\[[\w$]+\];?\s*\}?$/;

function isImportWrapper(value: object): boolean {
  return Object.keys(value).some((key) => {
    const getter = Object.getOwnPropertyDescriptor(value, key)?.get;
    return getter !== undefined && FORWARDING_GETTER.test(textOf(getter));
  });
}

/** Whether an object's getters are a compiler's or the loader's, and so may be followed. */
export function isModuleLike(value: object): boolean {
  return (
    types.isModuleNamespaceObject(value) ||
    ownValue(value, '__esModule') === true ||
    ownValue(value, Symbol.toStringTag) === 'Module' ||
    (Object.hasOwn(value, 'default') && isImportWrapper(value))
  );
}

/** An export, or undefined if it has not been set yet. */
export function readExport(module: object, key: PropertyKey): unknown {
  try {
    return Reflect.get(module, key);
  } catch {
    return undefined;
  }
}
