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
  // The look ahead spares a look behind at every blank, which would take quadratic time.
  String.raw`(?=require\(|import\()(?<=(?:(?<names>[\w$]+|\{[^{}]*\})\s*=\s*(?:\(?await\s+|[\w$]+\()?)?)\b(?<callee>require|import)\(\s*${SPECIFIER}`,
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

/** By the path that a specifier spells. */
const ownFiles = new Cache<string, string | undefined>();

function findOwnFile(stem: string): string | undefined {
  const candidates = [...SUFFIXES.map((suffix) => stem + suffix), stem.replace(/js$/, 'ts')];
  const file = candidates.find(isFile);
  return file && /\.[cm]?[jt]sx?$/.test(file) && !isPackageFile(file) ? file : undefined;
}

/** The user's file that a relative specifier names, if it does. */
export function ownFileAt(specifier: string, importer: string): string | undefined {
  if (!specifier.startsWith('.')) return undefined;
  return ownFiles.obtain(besideFile(importer, specifier), findOwnFile);
}

/** For a build that runs again after an edit. */
export function forgetImports(): void {
  importsByFile.clear();
  ownFiles.clear();
}

/** Some of the user's files, and after them all of the user's that they lead to. */
export function filesReachedFrom(paths: readonly string[], only?: Import['form']): string[] {
  const reached = new Set(paths);
  for (const path of reached) {
    for (const { specifier, form } of importsOf(path)) {
      const next = form === (only ?? form) && ownFileAt(specifier, path);
      if (next) reached.add(next);
    }
  }
  return [...reached];
}
