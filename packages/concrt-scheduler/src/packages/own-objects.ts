/** Finds a package's object that `everywhere` made, but that one thread alone went on to configure. */
import { blame, packageBehind } from '../advice/blame';
import { withEdits } from '../advice/messages';
import type { Trail } from '../advice/trail';
import { CaptureError } from '../base/errors';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { readText } from '../platform/files';
import { declarationsIn, type Declaration } from '../source/declarations';
import { importsOf, packageNameIn } from '../source/imports';
import { followUpsOf } from '../source/statements';
import { sourceFile, textOfSpan, type Span } from '../source/tokens';
import { onlyHere } from './suspects';

/** CommonJS output calls it as `(0, ppl.everywhere)(…)`. */
const SET_UP = String.raw`(?:await\s+)?(?:\(0,\s*)?(?:[\w$]+\.)?everywhere\b`;
const SET_UP_VALUE = new RegExp(`^${SET_UP}`);
const SET_UP_DECLARATION = new RegExp(
  String.raw`\b(?:const|let|var)\s+([\w$]+|\{[^{}]*\})[^=;]*=\s*${SET_UP}`,
  'g',
);

const cleared = new WeakSet<object>();

const isSetUp = ({ value }: Declaration): boolean => SET_UP_VALUE.test(textOfSpan(value));

const describe = (name: string, packageName: string, spans: readonly Span[]): string =>
  `\`${name}\`, of the package ${packageName}, was configured on this thread only. Configure it on each.${withEdits(spans)}`;

/** The first package that some code names an import of. */
function packageIn({ file, from, to }: Span): string | undefined {
  const words = file.tokens.slice(from, to).map(({ text }) => text);
  return importsOf(file.path)
    .filter(({ names }) => words.some((word) => names.has(word)))
    .map(({ specifier }) => packageNameIn(specifier))
    .find((name) => name?.includes('concrt') === false);
}

/** @throws CaptureError with the statements that belong inside `everywhere` too */
export function vetOwnValue(object: object, trail: Trail): void {
  if (cleared.has(object) || contextId !== ROOT_CONTEXT) return;
  if (packageBehind(object) === undefined) return void cleared.add(object);
  const { declaration, name, packageName } = blame(trail, object);
  const isIt = declaration && isSetUp(declaration);
  const spans = isIt ? onlyHere(followUpsOf(declaration)).map(({ span }) => span) : [];
  if (spans.length === 0) return void cleared.add(object);
  throw new CaptureError(describe(name, packageName!, spans));
}

/** For the compiler, since a bundle has no files for `vetOwnValue` to read: what that would say. */
export function lateSettingsIn(path: string): { message: string; isCertain: boolean }[] {
  const declared = Array.from(readText(path).matchAll(SET_UP_DECLARATION), ([, names]) => names);
  return [...new Set(declared.join().match(/[\w$]+/g))]
    .flatMap((name) => declarationsIn(sourceFile(path), name).filter(isSetUp))
    .flatMap((declaration) => {
      const [packageName, statements] = [packageIn(declaration.value), followUpsOf(declaration)];
      if (packageName === undefined || statements.length === 0) return [];
      const spans = statements.map(({ span }) => span);
      const isCertain = statements.some(({ kind }) => kind !== 'passes');
      return { message: describe(declaration.name, packageName, spans), isCertain };
    });
}
