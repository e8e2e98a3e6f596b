import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inFolder } from './in-folder';
import { runRunner, testSamples } from './run-sample';

function withFiles(files: Record<string, string | Buffer>, check: (source: string) => void) {
  inFolder((folder) => {
    mkdirSync(join(folder, 'in', 'deep'), { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, 'in', name), text);
    check(join(folder, 'in'));
  });
}

testSamples('jobs', {
  'log-report': (run) =>
    expect(run()).toEqual([
      'records: 20000',
      'by level: info 19600, error 400',
      'by status: 200 19600, 500 400',
      'by path: /page/0 5000, /page/1 5000, /page/2 5000, /page/3 5000',
      'milliseconds: mean 49.5, most 99',
    ]),
  'static-site': (run) =>
    withFiles({ 'a.md': '\ufeff# A & B\r\n[b](deep/b.md)', 'deep/b.md': '' }, (source) => {
      expect(run({ args: [source] })).toEqual([`2 pages, from "A & B" on, are in ${source}-site`]);
      expect(readFileSync(`${source}-site/a.html`, 'utf8')).toContain('<a href="deep/b.html">');
      expect(readFileSync(`${source}-site/index.html`, 'utf8')).toContain('"a.html">A &#38; B<');
    }),
  'minify-files': (run) =>
    withFiles({ 'deep/a.js': 'let  a = 1 + 2;', 'b.mjs': 'export  const b = 1;' }, (source) => {
      expect(run({ args: [source] })).toEqual([
        `2 files, from 35 to 25 characters, are in ${source}-min`,
      ]);
      expect(readFileSync(`${source}-min/deep/a.js`, 'utf8')).toBe('let a=3;');
      writeFileSync(join(source, 'c.js'), '\nlet = = 1');
      expect(runRunner(['minify-files', source])).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^c\.js, line 2: /),
      });
    }),
  'render-server': (run) =>
    expect(run()).toEqual([
      '<h1>Hello</h1>',
      '<em>one</em>',
      '<strong>two</strong>',
      'primes until the client left: 2 3 5 7 11 …',
    ]),
});

describe('log-report', () => {
  const reportOn = (content: string | Buffer) => {
    let result;
    withFiles(
      { log: content },
      (source) => (result = runRunner(['log-report', join(source, 'log')])),
    );
    return result;
  };

  test.each<[string, string | Buffer]>([
    [
      'nested NDJSON',
      '{"req":{"url":"/é?a"},"res":{"statusCode":200},"responseTime":1.5}\n\n{"path":"/é","status":"200"}',
    ],
    [
      'a title, semicolons and decimal commas',
      'Log\r\n;;\r\nPath;Status Code;Duration (ms)\r\n/é;200;1,5\r\n;;\r\n/é;200;\r\n',
    ],
    [
      'line breaks in a cell',
      'note,path,status,ms\n"a\n""b"",\nc",/é,200,1.5\n5" disk,"/é",200,n/a\n',
    ],
    [
      'UTF-16 with tabs',
      Buffer.from('\ufeffpath\tstatus\tms\n/é\t200\t1.5\n/é\t200\t-', 'utf16le'),
    ],
    [
      'comments, and rows of units, dashes and totals',
      '# one day\npath,status,ms\n,,(ms)\n,-,-\n/é,200,1.5\n/é,200,\nTotal,,1.5',
    ],
    ['Windows-1252', Buffer.from('path,status,ms\n/é,200,1.5\n/é,200,', 'latin1')],
  ])('reads %s', (_, content) => {
    expect(reportOn(content)).toMatchObject({
      status: 0,
      stdout: 'records: 2\nby status: 200 2\nby path: /é 2\nmilliseconds: mean 1.5, most 1.5\n',
    });
  });

  test.each([
    ['[\n{"ms":1}\n]', 'one JSON array'],
    ['{"ms":1}\n{"ms":', 'not a valid JSON object'],
    ['a,b\n1,2', 'no CSV header that names'],
    ['path,ms\n/a,"1,234"', 'has two readings'],
  ])('refuses %j by its cause', (content, cause) => {
    expect(reportOn(content)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  });
});
