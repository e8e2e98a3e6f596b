/** Carries a file's source map across the transform. */
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type MagicString from 'magic-string';

const MAP_COMMENT = /\/\/# sourceMappingURL=(\S+)\s*(\/\/# sourceURL=\S+\s*)?$/;

/** The map that a text ends with, its sources given as whole URLs. */
function mapOf(text: string, file: string): object | undefined {
  const [, given] = MAP_COMMENT.exec(text.slice(text.lastIndexOf('//# sourceMappingURL='))) ?? [];
  if (given === undefined) return undefined;
  try {
    const inline = /^data:[^,]*base64,(.*)/.exec(given)?.[1];
    const url = inline ? pathToFileURL(file) : new URL(given, pathToFileURL(file));
    const json = inline ? Buffer.from(inline, 'base64').toString() : readFileSync(url, 'utf8');
    const {
      sources,
      sourceRoot = '',
      ...map
    } = JSON.parse(json) as { sources: string[]; sourceRoot?: string };
    return { ...map, sources: sources.map((source) => new URL(sourceRoot + source, url).href) };
  } catch {
    // Node ignores such a map too.
    return undefined;
  }
}

function composed(maps: readonly object[]): object {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few programs need it
  const remap = require('@jridgewell/remapping') as (
    given: typeof maps,
    load: () => null,
  ) => object;
  return remap(maps, () => null);
}

/** The edited text, with a map that leads back to the first source. */
export function withSourceMap(edited: MagicString, file: string): string {
  const earlier = mapOf(edited.original, file);
  const source = pathToFileURL(file).href;
  const own = edited.generateMap({ source, hires: 'boundary', includeContent: !earlier });
  const map = earlier ? composed([own, earlier]) : own;
  const encoded = Buffer.from(JSON.stringify(map)).toString('base64');
  return `${edited.toString()}\n//# sourceMappingURL=data:application/json;base64,${encoded}`;
}
