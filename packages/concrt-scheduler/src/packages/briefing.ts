/**
 * What a thread is told of a package before it uses any value of it: how to load it, and how to
 * tell whether it has been configured on the root thread alone.
 *
 * That takes two signs, as either is common by itself. The user's code has a statement that may
 * configure the package, and the package's state differs between the two threads.
 */
import { Cache } from '../base/cache';
import { CaptureError } from '../base/errors';
import { isProgramCompiled } from '../closure/compiled-lists';
import { entriesOf, filesOfProgram, learnEntries, loadEntries } from '../identity/entries';
import { canReadScopes, knownFiles } from '../inspector/scopes';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { bundledPackageAt, bundledRootOf, type Suspicion } from '../modules/bundled-modules';
import { loadedPackageFiles, manifestOf, packageNameOf, packageRootOf } from '../modules/packages';
import { now } from '../platform/host';
import { importsOf, packageNameIn } from '../source/imports';
import { fingerprintOf, isSetting, maySetVariable, type Fingerprint } from './fingerprint';
import { suspicionOf } from './suspects';

interface Check extends Suspicion {
  readonly root: string;
  readonly entries: readonly string[];
  readonly fingerprint: Fingerprint;
  /** The setting may be in a variable, and only the inspector shows those. */
  readonly isBeyondProof: boolean;
}

interface Briefing {
  readonly root: string;
  readonly entries: readonly string[];
  readonly checks: readonly Check[];
}

interface Made {
  readonly json: string;
  /** The parallel call that it was made for. The program can change nothing during one. */
  readonly call: number;
  readonly times: number;
  /** Later calls use it until then. */
  readonly goodUntil: number;
}

/** A briefing that is slow to make, or whose suspects may be mere use, gets only this share of the time. */
const TIME_SHARE = 0.05;
const SLOW_MS = 10;
const ALWAYS_MADE = 4;

let call = 0;
const briefings = new Map<string, Made>();
const understood = new Cache<string, string>();
/** Each package as this thread had it before any work, since work may change it too. */
const baselines = new Map<string, Fingerprint>();

/** Call at the start of each parallel call. */
export function ageBriefings(): void {
  call = (call + 1) & 0x3fffffff;
}

/** Call after a set-up. */
export function forgetBaselines(): void {
  briefings.clear();
  baselines.clear();
  understood.clear();
}

function checkFor(root: string): Check[] {
  const suspicion = suspicionOf(root);
  const entries = suspicion ? entriesOf(root) : [];
  if (!suspicion || entries.length === 0) return [];
  const [{ methods, setters, isUnclear }, exports] = [suspicion, loadEntries(entries)];
  // A program that lists its captures by hand has always been trusted here.
  const isBlind = isProgramCompiled() && !canReadScopes();
  const isBeyondProof = isBlind && setters.some((setter) => maySetVariable(exports, setter));
  const fingerprint = fingerprintOf(exports, methods, isUnclear);
  return [{ ...suspicion, root, entries, fingerprint, isBeyondProof }];
}

const relatives = new Cache<string, readonly string[]>();

/** The folders of the packages that this one uses, and that the program imports too. */
function relativesOf(root: string): string[] {
  const bundled = bundledPackageAt(root);
  if (bundled) return bundled.relatives.map(bundledRootOf);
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
  const [last, start] = [briefings.get(key), now()];
  if (last && (last.call === call || start < last.goodUntil)) return last.json;
  const checked =
    isChecked && contextId === ROOT_CONTEXT ? [root, ...relatives.obtain(root, relativesOf)] : [];
  const briefing: Briefing = { root, entries: entriesOf(root), checks: checked.flatMap(checkFor) };
  const [json, times] = [JSON.stringify(briefing), (last?.times ?? 0) + 1];
  const cost = now() - start;
  const mayWait =
    cost > SLOW_MS ||
    (briefing.checks.length > 0 && briefing.checks.every(({ isUnclear }) => isUnclear));
  const goodUntil = mayWait && times >= ALWAYS_MADE ? start + cost / TIME_SHARE : 0;
  briefings.set(key, { json, call, times, goodUntil });
  return json;
}

function runCheck({
  root,
  entries,
  methods,
  isUnclear,
  names,
  fingerprint: theirs,
  isBeyondProof,
  message,
}: Check): void {
  if (isBeyondProof) throw new CaptureError(message);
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
