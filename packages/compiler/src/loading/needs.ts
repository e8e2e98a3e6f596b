/** Decides which of a running program's files are worth parsing, from their imports alone. */
import { canReadScopes, filesReachedFrom, importsOf, ownFileAt } from '@concrt/scheduler/compiler';
import { leadsToLibrary } from '../transform/library';

const surveyed = new Set<string>();
/** Each file that imports the library, and the files that its work may use. */
const helpersByUser = new Map<string, ReadonlySet<string>>();

const filesBehind = (specifiers: Iterable<string>, importer: string): Set<string> =>
  new Set(filesReachedFrom([...specifiers].flatMap((each) => ownFileAt(each, importer) ?? [])));

function survey(start: string): void {
  for (const file of filesReachedFrom([start])) {
    if (surveyed.has(file)) continue;
    surveyed.add(file);
    const specifiers = importsOf(file).map(({ specifier }) => specifier);
    // Until it has been parsed, any of its imports may be a helper.
    if (specifiers.some((specifier) => leadsToLibrary(specifier, file)))
      helpersByUser.set(file, filesBehind(specifiers, file));
  }
}

/** Call once a file has been parsed. */
export function noteHelpers(file: string, findSpecifiers: () => Iterable<string>): void {
  if (helpersByUser.get(file)?.size) helpersByUser.set(file, filesBehind(findSpecifiers(), file));
}

export function isNeeded(file: string): boolean {
  if (!surveyed.has(file)) survey(file);
  if (helpersByUser.has(file)) return true;
  if ([...helpersByUser.values()].some((helpers) => helpers.has(file))) return true;
  // With no inspector to fall back on, a function from anywhere may need its list.
  return helpersByUser.size > 0 && !hasInspector();
}

/** Asking takes milliseconds, and only permissions or another runtime can take it away. */
function hasInspector(): boolean {
  const { permission, versions, features } = process;
  const isUsual = !permission && features.inspector && !versions.bun && !versions.deno;
  return isUsual || canReadScopes();
}
