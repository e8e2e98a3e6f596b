/** Prints the lines that put some of the user's expressions inside `everywhere`. */
import { declarationsIn, type Declaration } from './declarations';
import { importsOf, packageNameIn } from './imports';
import { followUpsOf } from './statements';
import { mentionsOf, textOfSpan, type Span } from './tokens';

function wrapped(span: Span): string {
  const text = textOfSpan(span);
  const first = span.file.tokens[span.from];
  const awaits = span.file.tokens
    .slice(span.from, span.to)
    .filter((token) => token.text === 'await' && token.level === first.level);
  if (/^import\s*['"]/.test(text))
    return `await everywhere(() => import(${text.slice('import'.length).trim()}))`;
  if (awaits.length === 1 && awaits[0] === first)
    return `await everywhere(() => ${text.replace(/^await\s*/, '')})`;
  const body = text.startsWith('{') ? `(${text})` : text;
  return awaits.length > 0 ? `await everywhere(async () => ${body})` : `everywhere(() => ${body})`;
}

/** One block for spans that lie in order on the same run of lines. */
function blockFor(spans: readonly Span[]): string {
  const { file } = spans[0];
  const lineAt = (offset: number) => file.text.slice(0, offset).split('\n').length;
  const start = file.text.lastIndexOf('\n', file.tokens[spans[0].from].start) + 1;
  let [text, copied] = ['', start];
  for (const span of spans) {
    text += file.text.slice(copied, file.tokens[span.from].start) + wrapped(span);
    copied = file.tokens[span.to - 1].end;
  }
  text += /.*/.exec(file.text.slice(copied))![0];
  const [first, last] = [lineAt(start), lineAt(copied)];
  const lines = text
    .replace(/^\uFEFF/, '')
    .split(/\r?\n/)
    .map((line) => `    ${line}`);
  return `Change ${file.path}:${first}${last > first ? `-${last}` : ''} to:\n\n${lines.join('\n')}`;
}

export function printEdits(spans: readonly Span[]): string {
  const blocks: Span[][] = [];
  const inOrder = spans.toSorted(
    (one, other) => one.file.path.localeCompare(other.file.path) || one.from - other.from,
  );
  for (const span of inOrder) {
    const last = blocks.at(-1)?.at(-1);
    if (last?.file !== span.file) blocks.push([span]);
    else if (span.from < last.to) continue;
    else if (span.file.tokens[span.from].line > span.file.tokens[last.to - 1].line)
      blocks.push([span]);
    else blocks.at(-1)!.push(span);
  }
  return blocks.map(blockFor).join('\n\n');
}

/** Whether a declaration's value comes from calling a package, or from something else that does. */
function isMadeByPackage({ value }: Declaration, visited: Set<string>): boolean {
  const root = /^(?:await\s+)?(?:new\s+)?([\w$]+)[^(]*\(/.exec(textOfSpan(value))?.[1];
  if (root === undefined || visited.has(root)) return false;
  const source = importsOf(value.file.path).find(({ names }) => names.has(root));
  if (source) return packageNameIn(source.specifier)?.includes('concrt') === false;
  return declarationsIn(value.file, root).some((each) => isMadeByPackage(each, visited.add(root)));
}

/**
 * What must run on each thread for it to have its own of a variable: the declaration, the
 * statements that finish it, and the same for whatever else of a package's those need.
 */
export function spansToMake(declaration: Declaration): Span[] {
  const spans: Span[] = [];
  const needed = new Map([[declaration.name, declaration]]);
  for (const each of needed.values()) {
    const { file } = each.value;
    const own = [each.value, ...followUpsOf(each).map(({ span }) => span)];
    spans.push(...own);
    for (const at of mentionsOf(file, (name) => !needed.has(name))) {
      if (!own.some(({ from, to }) => from <= at && at < to)) continue;
      const [input] = declarationsIn(file, file.tokens[at].text);
      const isOutside = input && !own.some(({ from, to }) => from <= input.at && input.at < to);
      if (isOutside && isMadeByPackage(input, new Set())) needed.set(input.name, input);
    }
  }
  return spans;
}
