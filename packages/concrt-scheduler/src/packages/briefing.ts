/**
 * What a thread is told of a package before it uses any value of it: how to load it, and how to
 * tell whether it has been configured on the root thread alone.
 *
 * That takes two signs, as either is common by itself. The user's code has a statement that may
 * configure the package, and the package's state differs between the two threads.
 */
import { withEdits } from '../advice/messages';
import { Cache } from '../base/cache';
import { CaptureError } from '../base/errors';
import { entriesOf, filesOfProgram, learnEntries, loadEntries } from '../identity/entries';
import { knownFiles } from '../inspector/scopes';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { loadedPackageFiles, manifestOf, packageNameOf, packageRootOf } from '../modules/packages';
import { importsOf, packageNameIn } from '../source/imports';
import { isDoubtful } from '../source/statements';
import { textOfSpan } from '../source/tokens';
import { fingerprintOf, isSetting, type Fingerprint } from './fingerprint';
import { suspectsFor } from './suspects';

interface Check {
  readonly root: string;
  readonly entries: readonly string[];
  readonly methods: readonly string[];
  /** No statement plainly configures it, so only a plain change of a setting counts. */
  readonly isUnclear: boolean;
  /** The strings in the statements. */
  readonly names: readonly string[];
  readonly fingerprint: Fingerprint;
  readonly message: string;
}

interface Briefing {
  readonly root: string;
  readonly entries: readonly string[];
  readonly checks: readonly Check[];
}

/** Made once for each parallel call, as the program can change nothing while one is under way. */
const briefings = new Map<string, string>();
const understood = new Cache<string, string>();
/** Each package as this thread had it before any work, since work may change it too. */
const baselines = new Map<string, Fingerprint>();

export function forgetBriefings(): void {
  if (briefings.size > 0) briefings.clear();
}

/** Call after a set-up. */
export function forgetBaselines(): void {
  baselines.clear();
  understood.clear();
}

function checkFor(root: string): Check[] {
  const name = packageNameOf(root);
  const suspects = suspectsFor(name);
  const entries = suspects.length === 0 ? [] : entriesOf(root);
  if (entries.length === 0) return [];
  const methods = [
    ...new Set(suspects.filter(({ kind }) => kind !== 'lends').map(({ path }) => path.at(-1)!)),
  ];
  const { file, from } = suspects[0].span;
  const message =
    `The package ${name} was configured on this thread only (${file.path}:${file.tokens[from].line + 1}), so other threads ` +
    `would give other results. Configure it on each.${withEdits(suspects.map(({ span }) => span))}`;
  const isUnclear = isDoubtful(suspects[0]);
  const names = suspects.flatMap(
    ({ span }) => textOfSpan(span).match(/(?<=['"])[\w-]+(?=['"])/g) ?? [],
  );
  const fingerprint = fingerprintOf(loadEntries(entries), methods, isUnclear);
  return [{ root, entries, methods, isUnclear, names, fingerprint, message }];
}

const relatives = new Cache<string, readonly string[]>();

/** The folders of the packages that this one uses, and that the program imports too. */
function relativesOf(root: string): string[] {
  const { dependencies, peerDependencies } = manifestOf(root);
  const imported = new Set(
    filesOfProgram()
      .flatMap(importsOf)
      .map(({ specifier }) => packageNameIn(specifier)),
  );
  const names = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) =>
    imported.has(name),
  );
  const loaded =
    names.length === 0
      ? []
      : [...new Set([...loadedPackageFiles(), ...knownFiles()].map(packageRootOf))];
  return loaded.filter((each) => each && names.includes(packageNameOf(each))) as string[];
}

/** @param isChecked the package is for work, and not for a set-up or a value */
export function briefingFor(root: string, isChecked: boolean): string {
  const key = `${isChecked} ${root}`;
  if (!briefings.has(key)) {
    const checked =
      isChecked && contextId === ROOT_CONTEXT ? [root, ...relatives.obtain(root, relativesOf)] : [];
    const briefing: Briefing = {
      root,
      entries: entriesOf(root),
      checks: checked.flatMap(checkFor),
    };
    briefings.set(key, JSON.stringify(briefing));
  }
  return briefings.get(key)!;
}

function runCheck({
  root,
  entries,
  methods,
  isUnclear,
  names,
  fingerprint: theirs,
  message,
}: Check): void {
  const current = fingerprintOf(loadEntries(entries), methods, isUnclear);
  const key = JSON.stringify([root, entries, methods, isUnclear]);
  if (!baselines.has(key)) baselines.set(key, current);
  const baseline = baselines.get(key)!;
  const differs = (path: string) =>
    theirs[path] !== baseline[path] &&
    theirs[path] !== current[path] &&
    (!isUnclear || isSetting(path, baseline[path], theirs[path], names));
  if (Object.keys({ ...theirs, ...baseline }).some(differs)) throw new CaptureError(message);
}

/**
 * Loads a package as the briefing says, and returns its folder.
 * @throws CaptureError if it has been configured on the root thread only
 */
export function followBriefing(json: string): string {
  return understood.obtain(json, () => {
    const { root, entries, checks } = JSON.parse(json) as Briefing;
    learnEntries(root, entries);
    loadEntries(entries);
    if (contextId !== ROOT_CONTEXT) checks.forEach(runCheck);
    return root;
  });
}
