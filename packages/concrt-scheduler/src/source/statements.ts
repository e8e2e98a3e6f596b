/** Finds the code that may change what a variable holds, as `dayjs.extend(utc)` does. */
import type { Declaration } from './declarations';
import {
  bracketAround,
  endsOperand,
  expressionAt,
  isBreak,
  isInsideEverywhere,
  mentionsOf,
  tokenAt,
  type SourceFile,
  type Span,
} from './tokens';

export interface Statement {
  /** The whole call or assignment. */
  readonly span: Span;
  /** The variable, and the keys that lead to what is called or assigned. */
  readonly path: readonly string[];
  /**
   * - `assigns`: to a member of the variable.
   * - `configures`: calls it, or a member, by a name that is usual for that.
   * - `passes`: gives it to a call whose result is dropped.
   * - `calls`: calls it, or a member, and drops the result.
   * - `lends`: gives it to a call whose result is kept.
   */
  readonly kind: 'assigns' | 'configures' | 'passes' | 'calls' | 'lends';
}

/** Code that only uses a package does the same. */
export const isDoubtful = ({ kind }: Statement): boolean => kind === 'calls' || kind === 'lends';

const CONFIGURING =
  /^(set|use|extend|config|configure|register|unregister|add|remove|locale|mixin|define|plugin|seed|init|enable|disable|install|load|update|options?|defaults?)([A-Z_]\w*)?$/;
/** These are also the usual names for working on an argument, so the result tells them apart. */
const AMBIGUOUS = /^(add|remove|load|update|extend|defaults|set$)/;
export const isAmbiguous = (name: string): boolean => AMBIGUOUS.test(name);
const NO_CONFIGURER = /^(console|if|while|switch|catch|assert|expect|parallel\w*|createTask)$/;
const ASSIGNMENT = /^([-+*/|&]|\?\?|\|\||&&)?=$/;

/** Whether nothing takes the value of a span. */
function isDropped({ file, from, to }: Span): boolean {
  const start = /^(await|void)$/.test(tokenAt(file, from - 1).text) ? from - 1 : from;
  const before = tokenAt(file, start - 1);
  const isFirst = /^([;{})]|else|&&)?$/.test(before.text) || isBreak(before, file.tokens[start]);
  return isFirst && expressionAt(file, from).to === to && tokenAt(file, to).text !== ',';
}

/** Follows `a.b(c)[d]` from its first token, to its end and the keys before its first call. */
function chainAt(file: SourceFile, from: number): { to: number; path: string[]; isCall: boolean } {
  const path = [file.tokens[from].text];
  let [to, isCall] = [from + 1, false];
  for (;;) {
    const { text, partner } = tokenAt(file, to);
    if (/^\??\.$/.test(text)) {
      if (!isCall) path.push(tokenAt(file, to + 1).text);
      to += 2;
    } else if ((text === '(' || text === '[') && partner > to) {
      // The call that loads a package is part of its name.
      isCall ||= text === '(' && !(to === from + 1 && path[0] === 'require');
      to = partner + 1;
    } else {
      return { to, path, isCall };
    }
  }
}

/** The first token of the `a.b(c)[d]` or `[a].b` that a token ends. */
function chainStart(file: SourceFile, last: number): number {
  const isCloser = (at: number) => /^[)\]]$/.test(tokenAt(file, at).text);
  let from = last;
  for (;;) {
    const isBracketed = isCloser(from);
    if (isBracketed) from = file.tokens[from].partner;
    const before = tokenAt(file, from - 1);
    if (/^\??\.$/.test(before.text)) from -= 2;
    else if (isBracketed && endsOperand(before) && before.end === tokenAt(file, from).start) from--;
    else return from;
  }
}

function callThatTakes(file: SourceFile, at: number, to: number): Span | undefined {
  const bracket = bracketAround(file, at);
  const isArgument =
    /^[(,]$/.test(tokenAt(file, at - 1).text) && /^[,)]$/.test(tokenAt(file, to).text);
  const isCall = tokenAt(file, bracket).text === '(' && endsOperand(tokenAt(file, bracket - 1));
  if (!isArgument || !isCall) return undefined;
  const from = chainStart(file, bracket - 1);
  const end = file.tokens[bracket].partner + 1;
  if (
    from < 0 ||
    NO_CONFIGURER.test(file.tokens[from].text) ||
    /^(\{|=>)$/.test(tokenAt(file, end).text)
  )
    return undefined;
  return {
    file,
    from: tokenAt(file, from - 1).text === 'new' ? from - 1 : from,
    to: chainAt(file, end - 1).to,
  };
}

/** What the code does with the variable that is mentioned at a token. */
export function statementAt(file: SourceFile, at: number): Statement | undefined {
  const { to, path, isCall } = chainAt(file, at);
  const span = { file, from: at, to };
  if (to > at + 1 && ASSIGNMENT.test(tokenAt(file, to).text))
    return { span: expressionAt(file, at), path, kind: 'assigns' };
  if (tokenAt(file, at - 1).text === 'delete')
    return { span: { ...span, from: at - 1 }, path, kind: 'assigns' };
  if (!isCall) {
    const call = callThatTakes(file, at, to);
    return call && { span: call, path, kind: isDropped(call) ? 'passes' : 'lends' };
  }
  if (/^(new|function)$/.test(tokenAt(file, at - 1).text)) return undefined;
  const name = path.at(-1)!;
  const isGetter = tokenAt(file, to - 2).text === '(' && !isDropped(span);
  const isLikely = isDropped(span) || !AMBIGUOUS.test(name) || tokenAt(file, at - 1).text === '=>';
  if (CONFIGURING.test(name) && !isGetter && isLikely) return { span, path, kind: 'configures' };
  if (isDropped(span)) return { span, path, kind: 'calls' };
  return CONFIGURING.test(name) && !isGetter ? { span, path, kind: 'calls' } : undefined;
}

/** The statements on some variables in a file, other than those that `everywhere` runs. */
export function statementsOn(file: SourceFile, names: ReadonlySet<string>): Statement[] {
  return mentionsOf(file, (name) => names.has(name))
    .flatMap((at) => statementAt(file, at) ?? [])
    .filter(({ span }) => !isInsideEverywhere(file, span.from));
}

/** The statements beside a declaration that finish making its value. */
export function followUpsOf({ name, at, value: { file } }: Declaration): Statement[] {
  return statementsOn(file, new Set([name])).filter(
    (each) =>
      !isDoubtful(each) &&
      each.span.from > at &&
      file.tokens[each.span.from].level === file.tokens[at].level,
  );
}
