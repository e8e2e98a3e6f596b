/** Everything that a function's text alone can tell. Worked out once for each text. */
import type { Expression, Node, Program } from 'estree';
import { Cache } from '../base/cache';
import { textOf } from '../base/objects';
import { CLASS_KEYS, SUPERCLASS } from './classes';
import { constructsQuietly } from './constructors';
import { withoutLists } from './inner-lists';
import { makeStandalone, type Standalone } from './standalone';
import { isDeclaredPrivate } from './surroundings';
import { fixedPath, parentsIn, resolveScopes, thisOwner, type Parents } from './syntax';
import { makeDemand, recordUse, type Demand, type Write } from './uses';

/** A name that the function uses but does not declare. An arrow's `this` counts as one. */
export interface FreeName {
  readonly demand: Demand;
  assigned: boolean;
  /** The code asks for its `typeof`, so it may rightly not exist. */
  probed: boolean;
}

export interface Analysis extends Omit<Standalone, 'node'> {
  readonly isClass: boolean;
  readonly isAsync: boolean;
  /** It is async, or was compiled from a function that is or that holds one. */
  readonly looksAsync: boolean;
  readonly isGenerator: boolean;
  /** It has no loop, and calls nothing but `Math`, so by itself it is quick and cannot block. */
  readonly isStraight: boolean;
  /** It is not an arrow, and looks at the object it is called on. */
  readonly usesReceiver: boolean;
  /** Calling it may lead to the function itself, or to its prototype. */
  readonly showsItself: boolean;
  /** It is a class, and making an instance changes nothing else. */
  readonly constructsQuietly: boolean;
  /** Why it cannot be rebuilt, and the cure. */
  readonly obstacle?: string;
  readonly free: ReadonlyMap<string, FreeName>;
  readonly writes: readonly Write[];
}

/** What compilers turn an async function into, for an older target. */
const ASYNC_HELPER = /\b(__awaiter|__async|_asyncToGenerator)\b/;

const analyses = new Cache<string, Analysis | undefined>();

/** `__awaiter(this, …, function* () {…})` stands for an async function, which may not use `this`. */
function isHandedOnInVain(self: Node, parents: Parents): boolean {
  const call = parents.get(self);
  if (call?.type !== 'CallExpression' || call.arguments[0] !== self) return false;
  if (!ASYNC_HELPER.test(fixedPath(call.callee)?.at(-1) ?? '')) return false;
  const body = call.arguments.at(-1);
  return ![...parents.keys()].some(
    (node) => node.type === 'ThisExpression' && thisOwner(node, parents) === body,
  );
}

/** Why this node ties the function to the place where it was written, if it does. */
function obstacleAt(node: Node, root: Node, parents: Parents): string | undefined {
  const cure = 'Read what it needs into a constant outside the function';
  if (node.type === 'WithStatement') return 'uses `with`, which hides its variables. Name them';
  if (node.type === 'MetaProperty' && node.meta.name === 'import') {
    return `uses \`import.meta\`. ${cure}`;
  }
  if (node.type === 'Super' && (thisOwner(node, parents) ?? root) === root) {
    return `uses \`super\` away from its class. ${cure}`;
  }
  if (node.type === 'PrivateIdentifier' && !isDeclaredPrivate(node.name, node, parents)) {
    return `uses the private member #${node.name} in a way that needs its class. ${cure}`;
  }
  return undefined;
}

function mayTakeLong(node: Node): boolean {
  if (node.type === 'CallExpression') return fixedPath(node.callee)?.[0] !== 'Math';
  return /^(For|While|DoWhile|New|Tagged|Spread|Import)/.test(node.type);
}

function freeReferences(root: Node): { identifier: Node & { name: string }; writes: boolean }[] {
  const statement = { type: 'ExpressionStatement', expression: root as Expression } as const;
  const program: Program = { type: 'Program', sourceType: 'script', body: [statement] };
  return resolveScopes(program)
    .globalScope!.through.map((reference) => ({
      identifier: reference.identifier as Node & { name: string },
      writes: reference.isWrite(),
    }))
    .filter(({ identifier }) => identifier.name !== SUPERCLASS && identifier.name !== CLASS_KEYS);
}

function analyse({ node: root, ...standalone }: Standalone, original: string): Analysis {
  const parents = parentsIn(root);
  const free = new Map<string, FreeName>();
  const writes: Write[] = [];
  let obstacle: string | undefined;
  let usesReceiver = false;

  const mention = (name: string, node: Node): FreeName => {
    const use = free.get(name) ?? { demand: makeDemand(false), assigned: false, probed: false };
    free.set(name, use);
    const write = recordUse(name, node, parents, use.demand);
    if (write) writes.push(write);
    const parent = parents.get(node);
    use.probed ||= parent?.type === 'UnaryExpression' && parent.operator === 'typeof';
    return use;
  };

  for (const reference of freeReferences(root)) {
    const use = mention(reference.identifier.name, reference.identifier);
    use.assigned ||= reference.writes;
  }
  for (const node of parents.keys()) {
    obstacle ??= obstacleAt(node, root, parents);
    if (node.type !== 'ThisExpression' || isHandedOnInVain(node, parents)) continue;
    const owner = thisOwner(node, parents);
    if (owner === undefined) mention('this', node);
    usesReceiver ||= owner === root;
  }
  if (free.has('eval')) obstacle ??= 'uses `eval`, which hides its variables. Name them';
  if (free.has('arguments')) {
    obstacle ??= 'uses the `arguments` of an outer function. Use a rest parameter there';
  }

  const isAsync = 'async' in root && root.async === true;
  const isClass = root.type === 'ClassExpression';
  const isGenerator = 'generator' in root && root.generator === true;
  return {
    ...standalone,
    isClass,
    isAsync,
    looksAsync: isAsync || ASYNC_HELPER.test(original),
    isGenerator,
    showsItself: isClass || isGenerator || usesReceiver || /\.callee\b/.test(original),
    isStraight: ![...parents.keys()].some(mayTakeLong),
    usesReceiver,
    constructsQuietly: isClass && constructsQuietly(root, new Set(free.keys())),
    free,
    writes,
    obstacle,
  };
}

function analyseAnew(text: string): Analysis | undefined {
  const bare = withoutLists(text);
  if (bare !== text) return analyseText(bare);
  const standalone = makeStandalone(text);
  return standalone && analyse(standalone, text);
}

/** Undefined for native and bound functions, which have no source. */
export function analyseText(text: string): Analysis | undefined {
  return analyses.obtain(text, analyseAnew);
}

export function analysisOf(fn: object): Analysis | undefined {
  return analyseText(textOf(fn));
}
