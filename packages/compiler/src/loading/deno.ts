/** Tells the runtime which packages the user's ES modules import, which Deno does not show it. */
import { Module } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isPackageFile, noteImportedEntry } from '@concrt/scheduler/compiler';
import { SCRIPT_FILE } from '../syntax/unit';
import { layerOf } from '../transform/library';

interface Context {
  readonly parentURL?: string;
}

type Resolve = (specifier: string, context: Context) => { url: string };

const pathOf = (url = ''): string => (url.startsWith('file:') ? fileURLToPath(url) : '');

function resolve(specifier: string, context: Context, next: Resolve): { url: string } {
  const resolved = next(specifier, context);
  const file = pathOf(resolved.url);
  const isEntry = isPackageFile(file) && !isPackageFile(pathOf(context.parentURL));
  if (isEntry && SCRIPT_FILE.test(file) && !layerOf(specifier)) noteImportedEntry(file);
  return resolved;
}

export function reportImports(): void {
  (Module as unknown as { registerHooks(hooks: object): void }).registerHooks({ resolve });
}
