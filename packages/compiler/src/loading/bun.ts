/** Has Bun pass each of the user's modules through the compiler. */
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { OWN_SCRIPT, compileIfNeeded } from './gate';

interface Builder {
  onLoad(
    options: { filter: RegExp },
    load: (file: { path: string }) => { contents: string; loader: string },
  ): void;
}

declare const Bun: { plugin(plugin: { name: string; setup(builder: Builder): void }): void };

export function hookBun(): void {
  const load = ({ path }: { path: string }) => ({
    contents: compileIfNeeded(readFileSync(path, 'utf8'), path),
    // Bun allows JSX in any JavaScript.
    loader: extname(path)
      .replace(/^\.[cm]?/, '')
      .replace(/^js$/, 'jsx'),
  });
  Bun.plugin({ name: 'concrt', setup: (builder) => builder.onLoad({ filter: OWN_SCRIPT }, load) });
}
