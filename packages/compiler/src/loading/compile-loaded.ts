/** Compiles a module's text on its way into a running program. */
import { Module } from 'node:module';
import { join } from 'node:path';
import { hasHookCalls, notePreload } from '@concrt/scheduler/compiler';
import { parseUnit } from '../syntax/unit';
import { findCollisions } from '../transform/collisions';
import { compile } from '../transform/compile';
import { reachOf } from '../transform/reach';
import { isNeeded, noteHelpers } from './needs';
import { withSourceMap } from './source-maps';

/** Lines stay as they are, so a map is only for those who look at columns. */
const isMapWanted = (text: string): boolean =>
  process.sourceMapsEnabled ||
  text.includes('sourceMappingURL=data:') ||
  Boolean(process.env.NODE_V8_COVERAGE) ||
  process.execArgv.some((flag) => /^--inspect|coverage/.test(flag));

/** The text with blanks for its types, if Node itself would strip them. That spares a second parser. */
function withoutTypes(text: string, file: string): string {
  const { stripTypeScriptTypes: strip } = Module as { stripTypeScriptTypes?(text: string): string };
  const { emitWarning, features } = process;
  const isNodes = Reflect.get(features, 'typescript') === 'strip' && /\.[cm]?ts$/.test(file);
  if (!strip || !isNodes || text.includes('sourceMappingURL=data:')) return text;
  try {
    // It calls itself experimental, though Node runs it for every such file.
    process.emitWarning = () => {};
    return strip(text);
  } catch {
    return text;
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Loads the parser and the mapper, for a thread that would otherwise be idle. */
export function warmUp(): void {
  const edited = compile(parseUnit(__filename, 'exports.run = (n) => n')!, {
    file: __filename,
  });
  withSourceMap(edited!, __filename);
}

export function compileLoaded(text: string, file: string): string {
  const unit = !hasHookCalls(text) && isNeeded(file) && parseUnit(file, withoutTypes(text, file));
  if (!unit) return text;
  const edited = compile(unit, { file });
  noteHelpers(file, () => reachOf(unit).specifiersOfWork());
  for (const { message, mayBeExpected } of findCollisions(unit, file))
    if (!mayBeExpected) process.stderr.write(`concrt: ${message}\n`);
  if (edited === undefined) return text;
  return isMapWanted(text) ? withSourceMap(edited, file) : edited.toString();
}

notePreload(join(__dirname, '..', 'register.js'));
