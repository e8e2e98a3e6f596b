/** Tells the runtime which packages the user's ES modules import, which Deno does not show it. */
import { existsSync } from 'node:fs';
import { Module } from 'node:module';
import { dirname, join } from 'node:path';
import { isPackageFile, manifestOf, noteImportedEntry } from '@concrt/scheduler/compiler';
import { SCRIPT_FILE } from '../syntax/unit';
import { layerOf } from '../transform/library';
import { fileAt } from './gate';

interface Context {
  readonly parentURL?: string;
}

interface Internals {
  readonly prototype: { load(this: NodeJS.Module, file: string): void };
  readonly _extensions: Record<string, (module: NodeJS.Module, file: string) => void>;
  registerHooks(hooks: object): void;
}

type Resolve = (specifier: string, context: Context) => { url: string };

function resolve(specifier: string, context: Context, next: Resolve): { url: string } {
  const resolved = next(specifier, context);
  const file = fileAt(resolved.url);
  const isEntry = isPackageFile(file) && !isPackageFile(fileAt(context.parentURL));
  if (isEntry && SCRIPT_FILE.test(file) && !layerOf(specifier)) noteImportedEntry(file);
  return resolved;
}

/** By its extension, or else by the nearest manifest. */
function isEsModule(file: string): boolean {
  if (!file.endsWith('.js')) return file.endsWith('.mjs');
  let folder = dirname(file);
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder))
    folder = dirname(folder);
  return manifestOf(folder).type === 'module';
}

/** With a source from a hook, Deno's `require` runs a module again that has been imported. */
function bypassHooksForPackages(): void {
  const { prototype, _extensions: loaders } = Module as unknown as Internals;
  const { load } = prototype;
  prototype.load = function (file) {
    if (!isPackageFile(file) || !isEsModule(file)) return load.call(this, file);
    this.filename = file;
    loaders['.mjs'](this, file);
    this.loaded = true;
  };
}

export function reportImports(): void {
  (Module as unknown as Internals).registerHooks({ resolve });
  bypassHooksForPackages();
}
