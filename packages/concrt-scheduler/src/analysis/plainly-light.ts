/** Recognises the lightest functions, such as `(n) => n * 2`, without loading the parser. */

/** The library's wrapper of such a function has this in its text. */
export const LIGHT_MARK = '$concrtLight';

const ARROW = /^(?:[\w$]+|\([\w$,\s]*\))\s*=>([^]*)$/;
const HARMLESS = /\bMath\.\w+\(|[=!]==?|(?<![<>])[<>]=/g;
const WRITE = /=|\+\+|--/;
const CALL = /[\w$\]).}]\s*\(|`|\.\.\./;
/** Comments, escapes and other alphabets could hide either. */
const OBSCURE = /\/[/*]|[#\\]|[^\s -~]/;
const KEYWORD = /\b(this|super|new|delete|await|import|eval|arguments|class|in|instanceof)\b/;

/** Whether a function plainly has no loop, call or write, and nothing that ties it to its thread. */
export function isPlainlyLight(text: string): boolean {
  if (text.includes(LIGHT_MARK)) return true;
  const body = ARROW.exec(text)?.[1].replace(HARMLESS, '~');
  return body !== undefined && ![WRITE, CALL, OBSCURE, KEYWORD].some((each) => each.test(body));
}
