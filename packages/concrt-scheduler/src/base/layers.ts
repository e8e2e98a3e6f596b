/**
 * The entries of this library that a thread has loaded. What they export or name is the same on
 * every thread, so it travels as an address and never as source.
 */

export interface Layer {
  /** How a thread that lacks it can load it. */
  readonly specifier: string;
  /** Still empty when the layer is registered, so it is read at first use. */
  readonly exports: object;
  /** Functions and classes that travel in its work, and that it does not export. */
  readonly internals: Readonly<Record<string, object>>;
}

const registered: Layer[] = [];

/** In the order of loading. It only grows. */
export const layers: readonly Layer[] = registered;

/**
 * The last step of an entry.
 * @param entry its `module`. Inside a bundle that has no file, and the layer goes by its name
 */
export function registerLayer(
  name: string,
  entry: { readonly exports: object; readonly filename?: string },
  internals: Layer['internals'] = {},
): void {
  registered.push({ specifier: entry.filename ?? name, exports: entry.exports, internals });
}

export function layerAt(specifier: string): Layer | undefined {
  return layers.find((layer) => layer.specifier === specifier);
}

export const isLayerExport = (value: unknown): boolean =>
  layers.some(({ exports }) => Object.values(exports).includes(value));

const folderOf = (file: string): string => file.replace(/[^\\/]*$/, '');

/** Whether a file is one of those that a layer was built into. */
export function isLayerFile(file: string): boolean {
  return layers.some(({ specifier }) => folderOf(specifier) === folderOf(file));
}
