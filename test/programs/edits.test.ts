import { applyEdits, parseEdits } from './edits';

const STDERR = [
  'CaptureError: The schema cannot be copied. Change /my app/main.mjs:12 to:',
  '',
  '    const schema = everywhere(() => z.string());',
  '',
  'Change /my app/lib/set-up.cjs:3-5 to:',
  '',
  '    everywhere(() => {',
  '      dayjs.extend(utc);',
  '    ',
  '    });',
  'Each thread then has its own.',
  '    at main (/my app/main.mjs:20:3)',
  '',
].join('\n');

const edit = (first: number, last: number, ...lines: string[]) => ({
  file: 'a.mjs',
  first,
  last,
  lines,
});

describe('parseEdits', () => {
  test('reads each block, and none of the stack', () => {
    expect(parseEdits(STDERR)).toEqual([
      {
        file: '/my app/main.mjs',
        first: 12,
        last: 12,
        lines: ['const schema = everywhere(() => z.string());'],
      },
      {
        file: '/my app/lib/set-up.cjs',
        first: 3,
        last: 5,
        lines: ['everywhere(() => {', '  dayjs.extend(utc);', '', '});'],
      },
    ]);
  });

  test('counts a repeated block once', () => {
    expect(parseEdits(STDERR + STDERR)).toEqual(parseEdits(STDERR));
  });

  test('finds nothing in an ordinary error', () => {
    expect(parseEdits('Error: Change it.\n    at main (/a.mjs:1:1)\n')).toEqual([]);
  });
});

describe('applyEdits', () => {
  const IMPORT = "import { everywhere } from '@concrt/ppl'; ";

  test('numbers every edit by the text that ran, and skips those of other files', () => {
    const edits = [edit(2, 2, 'B', 'B'), edit(3, 4, 'C'), { ...edit(1, 1, 'X'), file: 'b.mjs' }];
    expect(applyEdits('a.mjs', 'a\nb\nc\nd\ne', edits)).toBe(`${IMPORT}a\nB\nB\nC\ne`);
  });

  test('imports everywhere only once', () => {
    expect(applyEdits('a.mjs', `${IMPORT}a\nb`, [edit(2, 2, 'B')])).toBe(`${IMPORT}a\nB`);
  });

  test('keeps a CommonJS file strict', () => {
    expect(applyEdits('a.cjs', "'use strict';\na", [])).toBe(
      "'use strict';const { everywhere } = require('@concrt/ppl'); \na",
    );
  });

  test('rejects edits that overlap, or lie outside the file', () => {
    expect(() => applyEdits('a.mjs', 'a\nb', [edit(1, 2), edit(2, 2)])).toThrow('overlaps');
    expect(() => applyEdits('a.mjs', 'a\nb', [edit(3, 3)])).toThrow('out of range');
  });
});
