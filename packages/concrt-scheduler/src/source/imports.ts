/** What the user's files import, going by their text. */
import { Cache } from '../base/cache';
import { besideFile, isBuiltin, isFile, isPackageFile } from '../modules/packages';
import { readText } from '../platform/files';

export interface Import {
  readonly specifier: string;
  /** The variables that it declares, each with the name that it has in the module. */
  readonly names: ReadonlyMap<string, string>;
  /** A declaration was loaded along with its file, but a call may never have been made. */
  readonly form: 'declaration' | 'import' | 'require';
  /** Where its keyword is in the file's text. */
  readonly offset: number;
}

const SPECIFIER = String.raw`['"](?<specifier>[^'"\n]+)['"]`;
const DECLARATION = new RegExp(
  String.raw`\b(?:import|export)\s*(?!type\b)(?:(?<names>[\w$\s,{}*]+?)\s*from\s*)?${SPECIFIER}`,
  'g',
);
const CALL = new RegExp(
  String.raw`(?<=(?:(?<names>[\w$]+|\{[^{}]*\})\s*=\s*(?:\(?await\s+|[\w$]+\()?)?)\b(?<callee>require|import)\(\s*${SPECIFIER}`,
  'g',
);
const SUFFIXES = ['', '.js', '.ts', '.tsx', '/index.js', '/index.ts'];

const importsByFile = new Cache<string, readonly Import[]>();

function namesIn(clause: string): Map<string, string> {
  const parts = clause.split(/[,{}]/).map((part) => part.match(/[\w$]+/g) ?? []);
  return new Map(
    parts.filter((words) => words.length > 0).map((words) => [words.at(-1)!, words[0]!]),
  );
}

export function importsOf(path: string): readonly Import[] {
  return importsByFile.obtain(path, () => {
    // Blanks keep the offsets true.
    const text = readText(path).replace(/^[ \t]*(\/\/.*|\/\*[^]*?\*\/)/gm, (comment) =>
      ' '.repeat(comment.length),
    );
    return [DECLARATION, CALL].flatMap((pattern) =>
      Array.from(text.matchAll(pattern), ({ groups, index }) => ({
        specifier: groups!.specifier,
        names: namesIn(groups!.names ?? ''),
        form: (groups!.callee ?? 'declaration') as Import['form'],
        offset: index,
      })),
    );
  });
}

/** The package that a specifier names, or undefined for a file or a built-in. */
export function packageNameIn(specifier: string): string | undefined {
  return isBuiltin(specifier) ? undefined : /^(@[^/]+\/)?[^./#][^/:]*(?=\/|$)/.exec(specifier)?.[0];
}

const localImports = new Cache<string, readonly string[]>();

function localImportsOf(path: string): string[] {
  const stems = importsOf(path)
    .filter(({ specifier }) => specifier.startsWith('.'))
    .map(({ specifier }) => besideFile(path, specifier));
  return stems.flatMap((stem) => {
    const candidates = [...SUFFIXES.map((suffix) => stem + suffix), stem.replace(/js$/, 'ts')];
    return candidates.find(isFile) ?? [];
  });
}

/** Some of the user's files, and after them all of the user's that they lead to. */
export function filesReachedFrom(paths: readonly string[]): string[] {
  const reached = new Set(paths);
  for (const path of reached) {
    for (const next of localImports.obtain(path, localImportsOf)) {
      if (/\.[cm]?[jt]sx?$/.test(next) && !isPackageFile(next)) reached.add(next);
    }
  }
  return [...reached];
}
