/** Finds the user's code that may have configured a package on this thread alone. */
import { withEdits } from '../advice/messages';
import { textOf } from '../base/objects';
import { filesOfProgram } from '../identity/entries';
import { bundledPackageAt, type BundledPackage, type Suspicion } from '../modules/bundled-modules';
import { packageNameOf } from '../modules/packages';
import { readText } from '../platform/files';
import { importsOf, packageNameIn } from '../source/imports';
import { isDoubtful, statementAt, statementsOn, type Statement } from '../source/statements';
import {
  isInsideEverywhere,
  sourceFile,
  textOfSpan,
  tokenAt,
  type SourceFile,
} from '../source/tokens';

interface Scan {
  readonly files: readonly string[];
  readonly statements: readonly Statement[];
}

const scans = new Map<string, Scan>();
/** The texts of the user's functions that have gone to other threads. */
const sent = new Set<string>();
const MAX_SENT = 10_000;

export function noteSent(fn: object): void {
  if (sent.size < MAX_SENT) sent.add(textOf(fn));
}

/** The variables that stand for a package or a part of it, in any of the files. */
function namesFor(name: string, files: readonly string[]): Set<string> {
  const imports = files
    .flatMap(importsOf)
    .filter(({ specifier }) => packageNameIn(specifier) === name);
  return new Set(imports.flatMap(({ names }) => [...names.keys()]));
}

/** Adds the names that `const settings = _.templateSettings` and `const { use } = marked` declare. */
function withAliases(file: SourceFile, names: ReadonlySet<string>): Set<string> {
  const all = new Set(names);
  for (const [, declared, root] of file.text.matchAll(
    /\b(?:const|let|var)\s+([\w$]+|\{[^{}=]*\})\s*=\s*([\w$]+)[\w$.]*\s*[;\n]/g,
  )) {
    if (all.has(root))
      for (const alias of declared.match(/[\w$]+(?!\s*:|[\w$])/g) ?? []) all.add(alias);
  }
  return all;
}

/** `require('pkg').set(…)`, and the loading of a plug-in that changes the package by itself. */
function statementsByImport(file: SourceFile, name: string): Statement[] {
  return importsOf(file.path).flatMap(({ specifier, names, offset }) => {
    const [imported, at] = [
      packageNameIn(specifier),
      file.tokens.findIndex(({ start }) => start === offset),
    ];
    if (!imported?.includes(name) || at < 0 || isInsideEverywhere(file, at)) return [];
    const isCall = tokenAt(file, at + 1).text === '(';
    if (imported === name)
      return (isCall && tokenAt(file, at + 4).text === '.' && statementAt(file, at)) || [];
    const span = { file, from: at, to: at + (isCall ? 4 : 2) };
    return names.size === 0 ? { span, path: [imported], kind: 'passes' as const } : [];
  });
}

function scan(name: string, files: readonly string[]): Statement[] {
  const names = namesFor(name, files);
  const mentions = (text: string) =>
    text.includes(name) || [...names].some((each) => text.includes(each));
  return files
    .filter((path) => mentions(readText(path)))
    .map(sourceFile)
    .flatMap((file) => [
      ...statementsOn(file, withAliases(file, names)),
      ...statementsByImport(file, name),
    ]);
}

const compact = (text: string): string => text.replace(/[\s;]/g, '').replaceAll('"', "'");

/** A compiler may have renamed the variable, so only what follows it is compared. */
function tracesOf({ span, path }: Statement): string[] {
  const text = compact(textOfSpan(span));
  const trace = path.length > 1 && text.startsWith(path[0]) ? text.slice(path[0].length) : text;
  return span.file.tokens[span.from].level > 0 ? [trace] : [];
}

const isInSent = (trace: string): boolean =>
  [...sent].some((each) => compact(each).includes(trace));

const hasBeenSent = (statement: Statement): boolean => tracesOf(statement).some(isInSent);

/** Two statements with one key do the same job. A plug-in that is named tells two calls apart. */
function jobOf({ span: { file, from, to }, path }: Statement): string {
  const imported = new Set(importsOf(file.path).flatMap(({ names }) => [...names.keys()]));
  const plugIns = file.tokens.slice(from + 1, to).filter(({ text }) => imported.has(text));
  return [...path.slice(1), ...plugIns.map(({ text }) => text)].join() || path[0];
}

/** Leaves out the statements that a work function also makes: such a program sets each thread up by hand. */
export function onlyHere(statements: readonly Statement[]): Statement[] {
  const doneThere = new Set(statements.filter(hasBeenSent).map(jobOf));
  return statements.filter((statement) => !doneThere.has(jobOf(statement)));
}

/** If any statement plainly configures the package, no other is a suspect. */
function likeliest(statements: readonly Statement[]): readonly Statement[] {
  const plain = statements.filter((each) => !isDoubtful(each));
  return plain.length > 0 ? plain : statements;
}

function suspicionFrom(name: string, suspects: readonly Statement[]): Suspicion | undefined {
  if (suspects.length === 0) return undefined;
  const calledBy = (isWanted: (kind: Statement['kind']) => boolean) => [
    ...new Set(suspects.filter(({ kind }) => isWanted(kind)).map(({ path }) => path.at(-1)!)),
  ];
  const { file, from } = suspects[0].span;
  return {
    methods: calledBy((kind) => kind !== 'lends'),
    setters: calledBy((kind) => kind === 'configures'),
    isUnclear: isDoubtful(suspects[0]),
    names: suspects.flatMap(({ span }) => textOfSpan(span).match(/(?<=['"])[\w-]+(?=['"])/g) ?? []),
    message:
      `The package ${name} was configured on this thread only (${file.path}:${file.tokens[from].line + 1}), so other threads ` +
      `would give other results. Configure it on each.${withEdits(suspects.map(({ span }) => span))}`,
  };
}

/** Undefined if nothing of the user's may have configured the package in a folder on this thread alone. */
export function suspicionOf(root: string): Suspicion | undefined {
  const bundled = bundledPackageAt(root);
  if (bundled)
    return bundled.jobs.every((traces) => traces.some(isInSent)) ? undefined : bundled.suspicion;
  const [name, files] = [packageNameOf(root), filesOfProgram()];
  if (scans.get(name)?.files !== files) scans.set(name, { files, statements: scan(name, files) });
  return suspicionFrom(name, likeliest(onlyHere(scans.get(name)!.statements)));
}

/** For the compiler: what `suspicionOf` will need once these files are gone. */
export function describePackage(
  name: string,
  files: readonly string[],
): Pick<BundledPackage, 'suspicion' | 'jobs'> {
  const suspects = likeliest(scan(name, files));
  const jobs = [...new Set(suspects.map(jobOf))].map((job) =>
    suspects.filter((each) => jobOf(each) === job).flatMap(tracesOf),
  );
  return { suspicion: suspicionFrom(name, suspects), jobs };
}
