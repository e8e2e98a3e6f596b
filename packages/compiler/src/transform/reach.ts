/** Which of a file's code may have a hand in parallel work, going by the names that it mentions. */
import { parentsIn } from '@concrt/scheduler/compiler';
import type { Node } from 'estree';
import { loadAt } from '../syntax/loads';
import { isClass, type Unit, type Variable } from '../syntax/unit';
import { leadsToLibrary } from './library';

/** The code that gives a variable its values. */
function makersOf(unit: Unit, { defs, references }: Variable): Node[] {
  const declared = defs
    .filter(({ type }) => type !== 'Parameter' && type !== 'CatchClause')
    .map(({ type, node }) =>
      type === 'ImportBinding' ? unit.parents.get(node as Node)! : (node as Node),
    );
  return [...declared, ...references.flatMap(({ writeExpr }) => (writeExpr as Node | null) ?? [])];
}

/** The specifiers of the modules that some code leads to, through the variables that it mentions. */
function specifiersBehind(unit: Unit, starts: readonly Node[]): Set<string> {
  const [reached, specifiers] = [new Set(starts), new Set<string>()];
  for (const start of reached) {
    for (const node of [start, ...parentsIn(start).keys()]) {
      const [load, variable] = [loadAt(node), unit.variableOf(node)];
      if (load) specifiers.add(load.specifier);
      for (const maker of variable ? makersOf(unit, variable) : []) reached.add(maker);
    }
  }
  return specifiers;
}

/** The name at the start of `a.b(c).d`, `(0, a.b)` or `(await a).b`. */
function headOf(node: Node): Node {
  switch (node.type) {
    case 'MemberExpression':
      return headOf(node.object);
    case 'CallExpression':
    case 'NewExpression':
      return loadAt(node) ? node : headOf(node.callee);
    case 'SequenceExpression':
      return headOf(node.expressions.at(-1)!);
    case 'AwaitExpression':
      return headOf(node.argument);
    case 'ChainExpression':
      return headOf(node.expression);
    default:
      return node;
  }
}

export class Reach {
  /** The library's imports, and every variable whose value is made with one of them. */
  private readonly fromLibrary = new Set<Variable>();
  private readonly libraryLoads = new Set<Node>();

  constructor(private readonly unit: Unit) {
    const verdicts = new Map<string, boolean>();
    for (const node of unit.parents.keys()) {
      const { specifier } = loadAt(node) ?? {};
      if (specifier === undefined) continue;
      if (!verdicts.has(specifier)) verdicts.set(specifier, leadsToLibrary(specifier, unit.file));
      if (verdicts.get(specifier)) this.libraryLoads.add(node);
    }
    const mentions = new Set(this.libraryLoads);
    for (const mention of mentions) {
      for (const node of [mention, ...unit.ancestorsOf(mention)]) {
        for (const variable of this.variablesMadeBy(node)) {
          if (this.fromLibrary.has(variable)) continue;
          this.fromLibrary.add(variable);
          for (const { identifier } of variable.references) mentions.add(identifier as Node);
        }
      }
    }
  }

  private variablesMadeBy(node: Node): readonly Variable[] {
    const { unit } = this;
    if (node.type === 'AssignmentExpression') return [unit.variableOf(node.left) ?? []].flat();
    if (!/^(VariableDeclarator|(Import|Function|Class)Declaration)$/.test(node.type)) return [];
    const variables = unit.scopes.getDeclaredVariables(node);
    return variables.filter(({ defs }) => defs[0].type !== 'Parameter');
  }

  /** Whether an expression is a part of the library, or something that was made with one. */
  mayBeLibrary(node: Node): boolean {
    const head = headOf(node);
    return this.libraryLoads.has(head) || this.fromLibrary.has(this.unit.variableOf(head)!);
  }

  /** The modules that work may get its helpers, its classes and its items from. */
  specifiersOfWork(): Set<string> {
    const handedOver = [...this.unit.parents.keys()].flatMap((node): readonly Node[] => {
      if ('callee' in node) return this.mayBeLibrary(node.callee) ? node.arguments : [];
      const parent = isClass(node) && 'superClass' in node && node.superClass;
      return parent && this.mayBeLibrary(parent) ? [node] : [];
    });
    return specifiersBehind(this.unit, handedOver);
  }
}

const reaches = new WeakMap<Unit, Reach>();

export function reachOf(unit: Unit): Reach {
  if (!reaches.has(unit)) reaches.set(unit, new Reach(unit));
  return reaches.get(unit)!;
}
