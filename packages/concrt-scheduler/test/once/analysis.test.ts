import { parse } from 'acorn';
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { analyseText } from '../../src/analysis/analysis';
import { parentsIn } from '../../src/analysis/syntax';

/** The text of each function, method and class in a file, as `toString` would give it. */
function functionsIn(text: string) {
  const program = parse(text, { ecmaVersion: 'latest', allowHashBang: true });
  return [...parentsIn(program as never)].flatMap(([node, parent]) => {
    const { type, start, end } = node as never as { type: string; start: number; end: number };
    const holder = parent as never as {
      value: unknown;
      method?: boolean;
      kind: string;
      start: number;
    };
    if (!/Function|^Class(Decl|Expr)/.test(type) || holder.kind === 'constructor') return [];
    const isMethod =
      holder.value === node && (holder.method || /^(get|set|method)$/.test(holder.kind));
    return [text.slice(isMethod ? holder.start : start, end).replace(/^static\s+(?!\()/, '')];
  });
}

test("each of some thousands of ESLint's functions is rebuilt or refused by name", () => {
  const folder = join(dirname(require.resolve('eslint/package.json')), 'lib');
  const texts = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.js'))
    .flatMap((file) => functionsIn(readFileSync(join(folder, file), 'utf8')));
  expect(texts.length).toBeGreaterThan(2000);
  for (const text of texts) {
    const analysis = analyseText(text);
    if (analysis === undefined) throw new Error(`Not understood: ${text}`);
    if (analysis.obstacle) expect(analysis.obstacle).toMatch(/`\w+`|#\w+|computes the name/);
    else expect(() => new Function(`return (${analysis.text})`)).not.toThrow();
  }
});
