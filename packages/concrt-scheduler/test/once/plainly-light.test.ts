import { analyseText } from '../../src/analysis/analysis';
import { isPlainlyLight } from '../../src/analysis/plainly-light';

test.each([
  'n => n * 2',
  '(item, index) => item.price * rates[index]',
  '(n) => Math.sqrt(n) >= 3 && n !== 16',
  '(n) => ({ half: n / 2 })',
  '(n) => { return n <= 1 ? "few" : "many"; }',
])('%s is plainly light, and the parser agrees', (text) => {
  expect(isPlainlyLight(text)).toBe(true);
  expect(analyseText(text)).toMatchObject({ isStraight: true, writes: [], obstacle: undefined });
});

test.each([
  'n => (sum += n)',
  'n => (bits >>= n)',
  'n => (bits <<= n)',
  'n => count++',
  'n => delete table[n]',
  'n => f(n)',
  'n => f?.(n)',
  'n => table[n] (n)',
  'n => f /* */ (n)',
  'n => notMath.f(n)',
  'n => user.Math.f(n)',
  'n => $Math.f(n)',
  'n => tag`${n}`',
  'n => [...n]',
  'n => new Thing',
  'n => this.scale * n',
  'n => { for (;;); }',
  'n => { do ; while (n); }',
  'n => () => n',
  'async n => n',
  '(n = f()) => n',
  'function (n) { return n; }',
])('%s is left to the parser', (text) => {
  expect(isPlainlyLight(text)).toBe(false);
});
