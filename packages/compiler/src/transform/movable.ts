/**
 * Finds the functions that may move to another thread. A work function can reach the library through
 * any parameter or property, so each counts, unless the source shows that it stays where it is made.
 */
import { fixedKey, fixedPath, isCallee } from '@concrt/scheduler/compiler';
import type { Node } from 'estree';
import { isClass, isFunction, type Unit, type Variable } from '../syntax/unit';
import { libraryExportAt } from './library';
import type { Reach } from './reach';

/** Methods of arrays, strings and promises, and globals, that only call what they are given. */
const CALLING_METHOD =
  /^(map|flatMap|filter|forEach|reduce(Right)?|some|every|find(Last)?(Index)?|sort|toSorted|from|replace(All)?|then|catch|finally)$/;
const CALLING_GLOBAL = /^(set(Timeout|Interval|Immediate)|queueMicrotask|Promise)$/;

class Finder {
  constructor(
    private readonly unit: Unit,
    private readonly reach: Reach,
  ) {}

  /** Whether the value of an expression is only called, on the spot. */
  private isOnlyCalled(node: Node): boolean {
    const parent = this.unit.parents.get(node)!;
    if (isCallee(node, parent)) return true;
    if (parent.type === 'MemberExpression') return /^(call|apply)$/.test(fixedKey(parent) ?? '');
    if (!('callee' in parent) || parent.callee === node) return false;
    const { callee } = parent;
    if (this.reach.mayBeLibrary(callee)) return false;
    if (callee.type === 'MemberExpression') return CALLING_METHOD.test(fixedKey(callee) ?? '');
    return !this.unit.variableOf(callee) && CALLING_GLOBAL.test(fixedPath(callee)?.[0] ?? '');
  }

  /** The variable that a function is declared as, unless it is exported too. */
  private variableHolding(node: Node): Variable | undefined {
    const { parents, scopes } = this.unit;
    const parent = parents.get(node)!;
    const isValue = parent.type === 'VariableDeclarator' && parent.id.type === 'Identifier';
    if (!isValue && node.type !== 'FunctionDeclaration') return undefined;
    const around = isValue ? parents.get(parents.get(parent)!)! : parent;
    if (around.type.startsWith('Export')) return undefined;
    const [variable] = scopes.getDeclaredVariables(isValue ? parent : node);
    // A function in a block of sloppy code has uses outside it, which seem to be of a global.
    return isValue || variable.scope === variable.scope.variableScope ? variable : undefined;
  }

  /** An argument of `capture` has the user's own list. */
  private isCaptured(node: Node): boolean {
    const parent = this.unit.parents.get(node)!;
    return (
      parent.type === 'CallExpression' &&
      this.reach.mayBeLibrary(parent.callee) &&
      libraryExportAt(this.unit, parent.callee) === 'capture'
    );
  }

  /** A class's list serves its methods too. */
  private isMemberOfClass(node: Node): boolean {
    return this.unit.parents.get(node)!.type === 'MethodDefinition';
  }

  private namesItself(node: Node): boolean {
    const scope = this.unit.scopes.acquire(node);
    return scope?.functionExpressionScope === true && scope.variables[0].references.length > 0;
  }

  private isHandedOn(variable: Variable): boolean {
    return variable.references.some(
      (each) => each.isRead() && !this.isOnlyCalled(each.identifier as Node),
    );
  }

  find(): Set<Node> {
    const { unit } = this;
    const movable = new Set<Node>();
    /** Moves too, and needs no list from here. */
    const covered = new Set<Node>();
    const held = new Map<Variable, Node[]>();
    for (const node of unit.parents.keys()) {
      if (isClass(node)) movable.add(node);
      if (!isFunction(node) || this.isMemberOfClass(node)) continue;
      const variable = this.variableHolding(node);
      if (this.isCaptured(node)) covered.add(node);
      else if (this.namesItself(node)) movable.add(node);
      else if (variable && !this.isHandedOn(variable))
        held.set(variable, [...(held.get(variable) ?? []), node]);
      else if (variable || !this.isOnlyCalled(node)) movable.add(node);
    }
    const moving = new Set([...movable, ...covered]);
    for (const node of moving) {
      for (const { resolved } of unit.outerReferencesOf(node)) {
        for (const helper of (resolved && held.get(resolved)) ?? []) {
          movable.add(helper);
          moving.add(helper);
        }
      }
    }
    return movable;
  }
}

/** Functions, methods of literals, and classes. */
export const findMovable = (unit: Unit, reach: Reach): Set<Node> => new Finder(unit, reach).find();
