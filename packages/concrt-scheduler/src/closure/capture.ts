import type { Node } from 'estree';
import { analyseText } from '../analysis/analysis';
import { withoutLists } from '../analysis/inner-lists';
import { fixedPath, onlyExpression, parse } from '../analysis/syntax';
import { requireFunction } from '../base/arguments';
import { Cache } from '../base/cache';
import { CaptureError } from '../base/errors';
import { textOf } from '../base/objects';
import { callSiteOf, findNear, type Origin } from '../modules/origin';
import { jsc } from '../base/runtimes';
import { UNDECLARED, knownEnvironments, type Environment, type Listed } from './environment';
import { unlistedPart, variablesFrom, type Path } from './listed-parts';

const CURE = 'Add it to the capture list';
/** By a function's text. */
const listings = new Cache<string, Listing[]>();
const noListings = (): Listing[] => [];

/** Sees through the blocks and comma expressions that compilers and coverage tools add. */
function resultOf(node: Node | null | undefined): Node | undefined {
  switch (node?.type) {
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return resultOf(node.body);
    case 'BlockStatement':
      return resultOf(node.body.at(-1));
    case 'ReturnStatement':
      return resultOf(node.argument);
    case 'SequenceExpression':
      return resultOf(node.expressions.at(-1));
    default:
      return node ?? undefined;
  }
}

/** Bun writes a local constant's value for its name, in the list and in the function alike. */
const isInlined = (item: Node): boolean => !!jsc && /Literal$|^UnaryExpression$/.test(item.type);

function pathsIn(text: string): readonly Path[] {
  const program = parse(`(${withoutLists(text)})`, 'script');
  const array = program && resultOf(onlyExpression(program));
  const paths =
    array?.type === 'ArrayExpression' &&
    array.elements.map((item) => item && (isInlined(item) ? [''] : fixedPath(item)));
  if (!paths || !paths.every((path) => !!path)) {
    throw new TypeError(
      'A capture list must be a function that returns an array of plain names, such as ' +
        `() => [a, b, this], but is ${text.slice(0, 80)}`,
    );
  }
  return paths;
}

/** Call from `capture`. Most functions never move, so the caller's file is read only on need. */
function makeOriginFinder(text: string): () => Origin {
  const caller = callSiteOf(capture);
  let origin: Origin | undefined;
  return () => (origin ??= findNear(caller, withoutLists(text)));
}

/** What all the calls of `capture` at one place have in common. */
class Listing {
  private readonly paths: readonly Path[];
  /** The first name of each path. */
  readonly names: readonly string[];
  private readonly isDotted: boolean;
  readonly findOrigin: () => Origin;

  constructor(
    readonly listText: string,
    private readonly text: string,
  ) {
    this.paths = pathsIn(listText);
    this.names = this.paths.map(([name]) => name);
    this.isDotted = this.paths.some((path) => path.length > 1);
    this.findOrigin = makeOriginFinder(text);
  }

  /** The value of each of `names`. */
  variablesOf(values: readonly unknown[]): readonly unknown[] {
    if (!this.isDotted) return values;
    const variables = variablesFrom(this.paths, values);
    const { free } = analyseText(this.text) ?? {};
    return this.names.map((name) => {
      const use = free?.get(name);
      const unlisted = use && unlistedPart(name, variables[name], use.demand);
      if (unlisted) throw new CaptureError(`A work function uses \`${unlisted}\`. ${CURE}.`);
      return variables[name];
    });
  }
}

class ListedVariables implements Environment {
  readonly origin: Origin;
  readonly cureForUnlisted = CURE;

  constructor(
    private readonly listing: Listing,
    private readonly values: readonly unknown[],
  ) {
    this.origin = listing.findOrigin();
  }

  lookUp(name: string): unknown {
    const index = this.listing.names.indexOf(name);
    return index < 0 ? UNDECLARED : this.values[index];
  }
}

class CaptureList implements Listed {
  constructor(
    private readonly listing: Listing,
    private readonly list: () => readonly unknown[],
  ) {}

  read(): Environment {
    const { listing, list } = this;
    return new ListedVariables(listing, listing.variablesOf(list()));
  }
}

/**
 * Gives a work function an explicit capture list, like the brackets of a C++ lambda:
 * `capture(() => [a, b, this], (i) => ...)`. A listed function is moved without the inspector, and
 * an arrow may use a listed `this`. The list is called each time the function moves.
 *
 * Does not block, and ignores cancellation.
 * @param list returns every outside name that `fn` uses, globals aside, as an array literal
 * @returns `fn` itself
 * @throws TypeError if either argument is not a function, or the list is not plain names.
 * A name missing from the list is a `CaptureError` from the call that runs `fn`.
 */
export function capture<Work extends (...args: never[]) => unknown>(
  list: () => readonly unknown[],
  fn: Work,
): Work {
  requireFunction(list, "capture's list");
  requireFunction(fn, "capture's work");
  const text = textOf(fn);
  const listText = textOf(list);
  const alike = listings.obtain(text, noListings);
  let listing =
    alike[0]?.listText === listText ? alike[0] : alike.find((each) => each.listText === listText);
  if (!listing) alike.push((listing = new Listing(listText, text)));
  knownEnvironments.set(fn, new CaptureList(listing, list));
  return fn;
}
