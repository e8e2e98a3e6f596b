/**
 * One of the user's files as it is on disk, for naming a line and printing an edit. It may be
 * TypeScript or JSX, so it is only split into tokens, and never parsed.
 */
import { Cache } from '../base/cache';
import { loadDependency } from '../modules/packages';
import { readText } from '../platform/files';

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** Counts from 0. */
  readonly line: number;
  readonly isName: boolean;
  /** How many functions it lies in. */
  readonly level: number;
  /** For a bracket, the index of its partner. */
  partner: number;
}

export interface SourceFile {
  readonly path: string;
  readonly text: string;
  readonly tokens: readonly Token[];
}

/** The tokens from `from` up to, but not including, `to`. */
export interface Span {
  readonly file: SourceFile;
  readonly from: number;
  readonly to: number;
}

const NO_TOKEN: Token = {
  text: '',
  start: 0,
  end: 0,
  line: -1,
  isName: false,
  level: 0,
  partner: -1,
};
const CONTROL = /^(if|for|await|while|switch|catch|with)$/;
const OPERATOR_WORD =
  /^(new|await|typeof|void|in|of|instanceof|as|satisfies|return|function|async|class|extends|else|yield|throw|case)$/;

const files = new Cache<string, SourceFile>();

/** For a build that runs again after an edit. */
export const forgetSourceFiles = (): void => files.clear();

export const isOpener = ({ text }: Token): boolean => /^[([{]$|^`[^]*\$\{$/.test(text);
const isCloser = ({ text }: Token): boolean => /^[)\]}]$|^\}[^]*`$/.test(text);

export const tokenAt = ({ tokens }: SourceFile, index: number): Token => tokens[index] ?? NO_TOKEN;

export function endsOperand(token: Token): boolean {
  return token.isName
    ? !OPERATOR_WORD.test(token.text)
    : /^[\d'"`]|^\/.|[)\]}`]$|^(\+\+|--)$/.test(token.text) &&
        !isOpener(token) &&
        token.text !== '/=';
}

/** Whether a line break between two tokens stands for a semicolon. */
export function isBreak(before: Token, after: Token): boolean {
  return (
    after.line > before.line &&
    after.isName &&
    !/^(in|instanceof|as|satisfies)$/.test(after.text) &&
    endsOperand(before)
  );
}

/** Whether the brace after these tokens begins a function. A return type may come in between. */
function beginsBody(tokens: readonly Token[]): boolean {
  const close = tokens.findLastIndex(({ text }) => /^[();{}=,]$/.test(text));
  if (tokens[close]?.text !== ')' || ![undefined, ':'].includes(tokens[close + 1]?.text))
    return false;
  return !CONTROL.test(tokens[tokens[close].partner - 1]?.text ?? '');
}

function tokenize(text: string): Token[] {
  const lex = loadDependency('js-tokens') as typeof import('js-tokens');
  const tokens: Token[] = [];
  /** Each open bracket, and each arrow whose body has yet to end, with the level outside it. */
  const open: { readonly at: number; readonly level: number }[] = [];
  let [start, line, level] = [0, 0, 0];
  for (const { type, value } of lex(text)) {
    const end = start + value.length;
    if (!/Comment|WhiteSpace|LineTerminator/.test(type)) {
      const token = {
        text: value,
        start,
        end,
        line,
        isName: /Identifier/.test(type),
        level,
        partner: -1,
      };
      const endsArrow =
        isCloser(token) || /^[,;]$/.test(value) || isBreak(tokens.at(-1) ?? token, token);
      while (endsArrow && tokens[open.at(-1)?.at ?? -1]?.text === '=>') level = open.pop()!.level;
      if (isCloser(token) && open.length > 0) {
        ({ at: token.partner, level } = open.pop()!);
        tokens[token.partner].partner = tokens.length;
      }
      token.level = level;
      if (value === '=>' || isOpener(token)) open.push({ at: tokens.length, level });
      if (value === '=>' || (value === '{' && beginsBody(tokens))) level++;
      tokens.push(token);
    }
    if (value.includes('\n')) line += value.split('\n').length - 1;
    start = end;
  }
  return tokens;
}

/** It has no tokens if it cannot be read. */
export function sourceFile(path: string): SourceFile {
  return files.obtain(path, () => {
    const text = readText(path);
    return { path, text, tokens: tokenize(text) };
  });
}

/** The expression that begins at a token. */
export function expressionAt(file: SourceFile, from: number): Span {
  let to = from;
  for (let typeDepth = 0; to < file.tokens.length; to++) {
    const [before, token] = [tokenAt(file, to - 1), file.tokens[to]];
    if (token.text === '<' && before.end === token.start) typeDepth++;
    if (/^>+$/.test(token.text)) typeDepth = Math.max(0, typeDepth - token.text.length);
    const endsHere =
      isCloser(token) || token.text === ';' || (token.text === ',' && typeDepth === 0);
    if (to > from && (endsHere || isBreak(before, token))) break;
    if (isOpener(token)) to = Math.max(to, token.partner);
  }
  return { file, from, to };
}

export function textOfSpan({ file, from, to }: Span): string {
  return file.text.slice(tokenAt(file, from).start, tokenAt(file, to - 1).end);
}

/** Where a name stands for a variable, and not for a property. */
export function mentionsOf(file: SourceFile, isWanted: (name: string) => boolean): number[] {
  const isVariable = (at: number) => !/^\??\.$/.test(tokenAt(file, at - 1).text);
  return [...file.tokens.keys()].filter(
    (at) => file.tokens[at].isName && isWanted(file.tokens[at].text) && isVariable(at),
  );
}

/** The innermost open bracket around a token, or -1. */
export function bracketAround(file: SourceFile, index: number): number {
  for (let at = index - 1; at >= 0; at--) {
    const token = file.tokens[at];
    if (isOpener(token)) return at;
    if (token.partner >= 0) at = token.partner;
  }
  return -1;
}

/** Whether a token lies in the arguments of `everywhere`. */
export function isInsideEverywhere(file: SourceFile, index: number): boolean {
  for (let at = bracketAround(file, index); at >= 0; at = bracketAround(file, at)) {
    // CommonJS output calls it as `(0, ppl.everywhere)(…)`.
    const callee = tokenAt(file, at - 1).text === ')' ? at - 2 : at - 1;
    if (tokenAt(file, callee).text === 'everywhere') return true;
  }
  return false;
}
