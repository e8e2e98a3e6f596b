/** A list may name only some properties of a variable, as `exports.LIMIT` does once it is compiled. */
import { analysisOf } from '../analysis/analysis';
import type { Demand } from '../analysis/uses';

export type Path = readonly string[];

/** Stands in for an object of which only some properties are listed. */
class PartialObject {
  [key: string]: unknown;
}

/** The value of each path's first name. */
export function variablesFrom(
  paths: readonly Path[],
  values: readonly unknown[],
): Record<string, unknown> {
  const variables = new PartialObject();
  paths.forEach((path, index) => {
    let holder: unknown = variables;
    for (let at = 0; at < path.length - 1 && holder instanceof PartialObject; at++) {
      if (!Object.hasOwn(holder, path[at])) holder[path[at]] = new PartialObject();
      holder = holder[path[at]];
    }
    // What is listed whole has its parts already.
    if (holder instanceof PartialObject) holder[path[path.length - 1]] = values[index];
  });
  return variables;
}

/**
 * The path of something that code needs of a listed variable, and that the list lacks.
 * @param hasMethods false if the properties were variables, until a bundler gathered them
 */
export function unlistedPart(
  path: string,
  listed: unknown,
  demand: Demand,
  hasMethods = true,
): string | undefined {
  if (!(listed instanceof PartialObject)) return undefined;
  if (demand.whole) return path;
  for (const [key, part] of demand.properties) {
    if (!Object.hasOwn(listed, key)) return `${path}.${key}`;
    const member = listed[key];
    if (
      hasMethods &&
      part.isMethod &&
      typeof member === 'function' &&
      analysisOf(member)?.usesReceiver
    )
      return path;
    const unlisted = unlistedPart(`${path}.${key}`, member, part, hasMethods);
    if (unlisted !== undefined) return unlisted;
  }
  return undefined;
}
