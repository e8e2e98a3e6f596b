/** Where code was written, and how to find that without the inspector. */
import { readText } from '../platform/files';
import { pathOf } from './packages';

/** Where a function's text begins, counting from 0. `file` is empty when unknown. */
export interface Origin {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

export const UNKNOWN_ORIGIN: Origin = { file: '', line: 0 };

/** Where `callee`, which is running, was called from. The file is empty if that is unknown. */
export function callSiteOf(callee: (...args: never[]) => unknown): Origin {
  const { prepareStackTrace } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.captureStackTrace(holder, callee);
    const [site] = holder.stack!;
    return { file: pathOf(site.getFileName() ?? ''), line: (site.getLineNumber() ?? 1) - 1 };
  } catch {
    return UNKNOWN_ORIGIN;
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  }
}

/** Where a text stands in an origin's file, or else that origin: a loader may have compiled it. */
export function findNear(origin: Origin, text: string): Origin {
  const source = readText(origin.file);
  const at = source.indexOf(text);
  return at < 0 ? origin : { ...origin, line: source.slice(0, at).split('\n').length - 1 };
}
