/** Decides how a function travels: by address, by source, or as the parts of a bound function. */
import { analysisOf, type Analysis } from '../analysis/analysis';
import { isLayerFile } from '../base/layers';
import { ownValue } from '../base/objects';
import { bindingsOf, type Bindings, type Leniency } from '../closure/bindings';
import { isProgramCompiled } from '../closure/compiled-lists';
import type { Environment } from '../closure/environment';
import { marks } from '../closure/hooks';
import { callIntl, intlOwnerOf } from '../closure/intl-functions';
import { environmentOf, isListed } from '../closure/reader';
import { noteHolder } from '../closure/receivers';
import { Refusal } from '../closure/refusal';
import { addressOf, refreshIndex, searchPackageFile, type Address } from '../identity/addresses';
import { searchCompiledPackages } from '../identity/compiled-packages';
import { canReadScopes, readBound, type BoundParts } from '../inspector/scopes';
import { isPackageFile } from '../modules/packages';
import { noteSent } from '../packages/suspects';
import { Tag } from '../values/format';

export interface SourcePlan {
  readonly tag: typeof Tag.function;
  readonly analysis: Analysis;
  readonly environment: Environment;
  readonly bindings: Bindings;
}

export type FunctionPlan =
  | SourcePlan
  | { readonly tag: typeof Tag.located; readonly address: Address }
  | { readonly tag: typeof Tag.bound; readonly parts: BoundParts };

const metBefore = new WeakSet<Analysis>();

function locatedPlan(fn: object): FunctionPlan | undefined {
  const address = addressOf(fn);
  return address && { tag: Tag.located, address };
}

function planInternal(fn: object): FunctionPlan {
  refreshIndex();
  const plan = locatedPlan(fn);
  if (plan) return plan;
  throw new Refusal(
    `needs ${String(ownValue(fn, 'name') || 'a function')}, a native or internal part of Node ` +
      'that belongs to this thread. Use it before the parallel call, and capture what it gives',
  );
}

/** A collator's `compare` and a formatter's `format` are bound by the engine, which does not show to what. */
function planInternalOrIntl(fn: object): FunctionPlan {
  refreshIndex();
  const mayBeOwned = () => !addressOf(fn) && ownValue(fn, 'name') === '' && canReadScopes();
  const owner = marks.sources.get(fn) ?? (mayBeOwned() ? intlOwnerOf(fn) : undefined);
  if (owner === undefined) return planInternal(fn);
  return { tag: Tag.bound, parts: { target: callIntl, self: owner, args: [] } };
}

/** @param holder the object that has the function as a property, if that is how it was reached */
export function planFunction(
  fn: object,
  holder: object | undefined,
  leniency: Leniency,
): FunctionPlan {
  const analysis = analysisOf(fn);
  if (analysis === undefined) {
    const parts = marks.boundParts.get(fn) ?? (canReadScopes() ? readBound(fn) : undefined);
    return parts ? { tag: Tag.bound, parts } : planInternalOrIntl(fn);
  }
  if (!metBefore.has(analysis)) {
    metBefore.add(analysis);
    // New code is the sign that new modules may have been loaded.
    refreshIndex();
    const plan = locatedPlan(fn);
    if (plan) return plan;
  }
  if (isProgramCompiled() && !isListed(fn)) {
    searchCompiledPackages(fn);
    const plan = locatedPlan(fn);
    if (plan) return plan;
  }
  if (holder && analysis.free.has('this')) noteHolder(fn, holder);
  const environment = environmentOf(fn, analysis);
  const { file } = environment.origin;
  if (file.startsWith('node:')) return planInternal(fn);
  if (isPackageFile(file) && !isLayerFile(file)) {
    searchPackageFile(file);
    const plan = locatedPlan(fn);
    if (plan) return plan;
  }
  if (!isPackageFile(file)) noteSent(fn);
  const bindings = bindingsOf(analysis, environment, fn, isPackageFile(file) ? {} : leniency);
  return { tag: Tag.function, analysis, environment, bindings };
}
