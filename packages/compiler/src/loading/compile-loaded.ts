/** Compiles a module's text on its way into a running program. */
import { isAbsolute } from 'node:path';
import { hasHookCalls, isPackageFile } from '@concrt/scheduler/compiler';
import { SCRIPT_FILE, parseUnit } from '../syntax/unit';
import { compile } from '../transform/compile';
import { isNeeded, noteHelpers } from './needs';
import { withSourceMap } from './source-maps';

/** The library's own, which in its repository are not under `node_modules`. */
const LAYER_FILE = /[\\/](concrt-scheduler|ppl|agents-lite|compiler)[\\/]dist[\\/]/;

export const mayNeedCompiling = (file: string): boolean =>
  isAbsolute(file) && SCRIPT_FILE.test(file) && !isPackageFile(file) && !LAYER_FILE.test(file);

/** Lines stay as they are, so a map is only for those who look at columns. */
const isMapWanted = (text: string): boolean =>
  process.sourceMapsEnabled ||
  text.includes('sourceMappingURL=data:') ||
  Boolean(process.env.NODE_V8_COVERAGE) ||
  process.execArgv.some((flag) => /^--inspect|coverage/.test(flag));

/** Gives the text back if it needs no change, or does not parse. */
export function compileLoaded(text: string, file: string): string {
  const unit =
    mayNeedCompiling(file) && !hasHookCalls(text) && isNeeded(file) && parseUnit(file, text);
  if (!unit) return text;
  const { edited, collisions, reach } = compile(unit, { file });
  noteHelpers(file, () => reach.specifiersOfWork());
  for (const { message, mayBeExpected } of collisions)
    if (!mayBeExpected) process.stderr.write(`concrt: ${message}\n`);
  if (edited === undefined) return text;
  return isMapWanted(text) ? withSourceMap(edited, file) : edited.toString();
}
