import { parallelize } from './parallelize';

test.each([
  ['', 'f(a.b.map((x) => x.map(g)).join());', 'f(parallelTransform(a.b, (x) => x.map(g)).join());'],
  ['', 'xs.forEach(\n  f,\n);', 'parallelForEach(xs, \n  f,\n);'],
  ['', 'xs.sort(f);', 'parallelBufferedSort(xs, f);'],
  ['', 'for (let i = 1; i < n - 1; i++) {\n}', 'parallelFor(1, n - 1, (i) => {\n});'],
  ['', 'for (const { x } of xs) {\n}', 'parallelForEach(xs, ({ x }) => {\n});'],
  [' async', 'xs.map(f).join();', '(await parallelTransformAsync(xs, f)).join();'],
  [' tasks', 'xs.map(f);', 'xs.map((item) => createTask(() => (f)(item)));'],
])('parallelize rewrites the marked loop%s: %j', (mode, serial, parallel) => {
  const [name] = /parallel\w+|createTask/.exec(parallel)!;
  const above = `ys.map(f);\n// parallel${mode}\n`;
  expect(parallelize('a.mjs', above + serial)).toBe(
    `import { ${name} } from '@concrt/ppl'; ${above}${parallel}`,
  );
});

test('parallelize never leaves its input serial', () => {
  expect(() => parallelize('a.cjs', 'xs.map(f);')).toThrow('must have one');
  expect(() => parallelize('a.cjs', '// parallel\nf();\nxs.map(f);')).toThrow('has no loop');
});
