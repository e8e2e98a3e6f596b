import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { node, succeed } from '../../../../test/support/processes';
import { accounts, orders, pages, requests, sales } from '../../src/bench/programs/inputs';

const PROGRAMS = join(__dirname, '../../dist/bench/programs');
const folder = mkdtempSync(join(tmpdir(), 'concrt-bench-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** `CONCRT_CHECK` makes even a small input take the path of work that moves. */
function outputOf(program: string, form: string, input: string): Promise<string> {
  writeFileSync(join(folder, 'input'), input);
  const command = node(join(PROGRAMS, program, `${form}.mjs`), 'input');
  return succeed(folder, command, { env: { CONCRT_CHECK: '1' } });
}

const digestOf = (result: unknown): string =>
  `1 ${createHash('sha1')
    .update(JSON.stringify([result]))
    .digest('hex')}`;

test.each([
  ['primes', '100', '25'],
  ['markdown', '["# a *b*"]', digestOf('<h1>a <em>b</em></h1>\n')],
  [
    'passwords',
    '[{"password":"U*U","salt":"$2a$05$CCCCCCCCCCCCCCCCCCCCC."}]',
    digestOf('$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW'),
  ],
  [
    'invoices',
    '[{"id":7,"price":"2.50","quantity":4,"discount":"0.10","taxRate":"0.2"}]',
    digestOf({ id: 7, tax: '1.80', total: '10.80' }),
  ],
  [
    'sales',
    '0,2024-03-01,east,p,2,30\n1,2024-04-01,west,p,1,5\n2,2024-03-09,east,p,3,1\n',
    '{"east":63}',
  ],
])('the serial %s program gives a known answer', async (program, input, expected) => {
  expect(await outputOf(program, 'serial', input)).toBe(`${expected}\n`);
});

test.each([
  ['primes', () => '10007'],
  ['markdown', () => pages(37)],
  ['passwords', () => accounts(3)],
  ['invoices', () => orders(1001)],
  ['sales', () => sales(2.5e6)],
])('the three forms of the %s program agree', async (program, makeInput) => {
  const input = makeInput();
  const expected = await outputOf(program, 'serial', input);
  expect(await outputOf(program, 'piscina', input)).toBe(expected);
  expect(await outputOf(program, 'concrt', input)).toBe(expected);
});

test('both forms of the log program count the failures', async () => {
  const input = requests(1);
  const expected = `${input.split('"status":500').length - 1}\n`;
  expect(await outputOf('log', 'serial', input)).toBe(expected);
  expect(await outputOf('log', 'concrt', input)).toBe(expected);
});
