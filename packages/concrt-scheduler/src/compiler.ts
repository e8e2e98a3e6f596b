/** What `@concrt/compiler` builds on. Not public: any of it may change in any release. */
import './index';

// What a text can tell
export { Hook, calleeFor, hasHookCalls } from './analysis/hook-calls';
export { lineStartsIn } from './analysis/positions';
export { IMPORT, IMPORT_META } from './analysis/surroundings';
export {
  endOf,
  fixedKey,
  fixedPath,
  parentsIn,
  parse,
  resolveScopes,
  startOf,
  thisOwner,
  type Parents,
} from './analysis/syntax';
export { isCallee, makeDemand, recordUse } from './analysis/uses';
export { describeAssignment, describeCollision } from './writes/visible-writes';

// The user's files, and their packages
export { canReadScopes } from './inspector/scopes';
export { notePreload } from './modules/loading';
export { callSiteOf } from './modules/origin';
export { findPackageRoot, isPackageFile, manifestOf, noteImportedEntry } from './modules/packages';
export { lateSettingsIn } from './packages/own-objects';
export { describePackage } from './packages/suspects';
export {
  filesReachedFrom,
  forgetImports,
  importsOf,
  ownFileAt,
  packageNameIn,
} from './source/imports';
export { forgetSourceFiles } from './source/tokens';

// What a bundle calls
export { requireByKey } from './marshal/portable';
export {
  asNamespace,
  importBundled,
  noteBundled,
  provideBundle,
  type BundledPackage,
} from './modules/bundled-modules';
