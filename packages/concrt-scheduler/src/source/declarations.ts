/** Finds where one of the user's variables gets its value. */
import type { Origin } from '../modules/origin';
import { filesReachedFrom, importsOf } from './imports';
import {
  bracketAround,
  expressionAt,
  mentionsOf,
  sourceFile,
  textOfSpan,
  tokenAt,
  type SourceFile,
  type Span,
} from './tokens';

export interface Declaration {
  readonly name: string;
  /** The index of its name's token. */
  readonly at: number;
  readonly value: Span;
}

/** The index of the `=` that gives the name at a token its first value, or -1. */
function equalsAfter(file: SourceFile, at: number): number {
  const bracket = bracketAround(file, at);
  const isKeyword = (index: number) => /^(const|let|var)$/.test(tokenAt(file, index).text);
  const isInPattern = bracket >= 0 && isKeyword(bracket - 1);
  if (!isInPattern && !isKeyword(at - 1)) return -1;
  let next = (isInPattern ? file.tokens[bracket].partner : at) + 1;
  if (tokenAt(file, next).text === ':') {
    while (!/^[=;]?$/.test(tokenAt(file, next).text))
      next = Math.max(next, file.tokens[next].partner) + 1;
  }
  return tokenAt(file, next).text === '=' ? next : -1;
}

const isImport = ({ value }: Declaration): boolean =>
  /^\(?(await\s+)?(require|import)\([^)]*\)[\w$.)]*$/.test(textOfSpan(value));

/** The variables of a name that a file declares with a value, other than by importing it. */
export function declarationsIn(file: SourceFile, name: string): Declaration[] {
  return mentionsOf(file, (each) => each === name)
    .map((at) => [at, equalsAfter(file, at)])
    .filter(([, equals]) => equals >= 0)
    .map(([at, equals]) => ({ name, at, value: expressionAt(file, equals + 1) }))
    .filter((declaration) => !isImport(declaration));
}

/** As in `this.name = value`, `exports.name = value` and a class's `name = value`. */
function propertiesIn(file: SourceFile, name: string): Declaration[] {
  const isSet = (at: number) => file.tokens[at].text === name && tokenAt(file, at + 1).text === '=';
  return [...file.tokens.keys()]
    .filter(isSet)
    .map((at) => ({ name, at, value: expressionAt(file, at + 2) }));
}

/** Of several with one name, the innermost whose block holds the line. */
function visibleAt(line: number, declarations: readonly Declaration[]): Declaration | undefined {
  if (declarations.length === 1) return declarations[0];
  const blockOf = ({ at, value }: Declaration) => bracketAround(value.file, at);
  return declarations
    .toSorted((one, other) => blockOf(other) - blockOf(one))
    .find((declaration) => {
      const { file } = declaration.value;
      const block = file.tokens[blockOf(declaration)];
      return !block || (block.line <= line && line <= tokenAt(file, block.partner).line);
    });
}

/**
 * The declaration of a variable that a function uses, in its own file or in one that that imports.
 * @param keys the properties that lead on from the variable, in case it is a module or `this`
 */
export function findDeclaration(
  user: Origin,
  name: string,
  keys: readonly string[] = [],
): Declaration | undefined {
  const own = sourceFile(user.file);
  const local = visibleAt(user.line, declarationsIn(own, name));
  if (local) return local;
  const imported = importsOf(user.file)
    .find(({ names }) => names.has(name))
    ?.names.get(name);
  const candidates = imported ? [imported, ...keys] : keys;
  for (const candidate of candidates) {
    for (const file of filesReachedFrom([user.file]).map(sourceFile)) {
      const found = [...declarationsIn(file, candidate), ...propertiesIn(file, candidate)];
      if (found.length > 0 && (file !== own || !imported)) return found[0];
    }
  }
  return undefined;
}

/** Whether a function's text holds every use of a variable, so that no other code sees its value. */
export function isUsedOnlyIn(text: string, { name, at, value: { file } }: Declaration): boolean {
  const end = tokenAt(file, bracketAround(file, at)).partner;
  const block = file.tokens.slice(bracketAround(file, at) + 1, end < 0 ? undefined : end);
  const uses = block.filter((token) => token.text === name).length - 1;
  const inside = text.split(/[^\w$]+/).filter((word) => word === name).length;
  return tokenAt(file, at - 2).text !== 'export' && uses > 0 && uses <= inside;
}

/** The first line, from a function's own on, that names a variable. */
export function lineOfUse(user: Origin, name: string): number {
  const file = sourceFile(user.file);
  const lines = mentionsOf(file, (each) => each === name).map((at) => file.tokens[at].line);
  return lines.find((line) => line >= user.line) ?? user.line;
}
