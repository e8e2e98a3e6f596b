/** Recognises the lightest functions, such as `(n) => n * 2`, without loading the parser. */
import { withoutLists } from './inner-lists';

/** In the text of the library's wrapper around a function. With the second, both are light. */
export const WRAPPER_MARK = '$concrtWraps';
export const LIGHT_MARK = `${WRAPPER_MARK}Light`;

/** A wrapper needs no vetting. */
export const isWrapper = (text: string): boolean => text.includes(WRAPPER_MARK);

const ARROW = /^(?:[\w$]+|\([\w$,\s]*\))\s*=>([^]*)$/;
const HARMLESS = /(?<![\w$.])Math\.\w+\(|[=!]==?|(?<![<>])[<>]=/g;
const WRITE = /=|\+\+|--/;
const CALL = /[\w$\]).}]\s*\(|`|\.\.\./;
/** Comments, escapes and other alphabets could hide either. */
const OBSCURE = /\/[/*]|[#\\]|[^\s -~]/;
const KEYWORD = /\b(this|super|new|delete|await|import|eval|arguments|class|in|instanceof)\b/;

/** Whether a function plainly has no loop, call or write, and nothing that ties it to its thread. */
export function isPlainlyLight(text: string): boolean {
  if (text.includes(LIGHT_MARK)) return true;
  const body = ARROW.exec(withoutLists(text))?.[1].replace(HARMLESS, '~');
  return body !== undefined && ![WRITE, CALL, OBSCURE, KEYWORD].some((each) => each.test(body));
}

/** A guess, for before the parser has loaded: whether a function has a call or a loop. */
export function looksHeavy(text: string): boolean {
  return CALL.test(text.slice(text.search(/[)>]/) + 1).replace(HARMLESS, '~'));
}
