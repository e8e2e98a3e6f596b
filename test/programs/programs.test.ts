import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CASES, PACKAGES, type Verdict, tryProgram } from './trial';

const AT_ONCE = 2;
/** A test may wait for other programs' turns. Each child process has a short deadline of its own. */
const DEADLINE_MS = 600_000;

const isScript = (name: string) => /\.[cm]js$/.test(name);
const programs = readdirSync(CASES).filter(isScript);

const verdicts = new Map<string, Promise<Verdict>>();
const waiting: (() => void)[] = [];
let free = AT_ONCE;

async function tryInTurn(program: string) {
  if (free > 0) free--;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await tryProgram(program);
  } finally {
    if (waiting.length > 0) waiting.shift()!();
    else free++;
  }
}

/** Tries each program once, for whichever test asks first, so that any test can run alone. */
function verdictOn(program: string) {
  if (!verdicts.has(program)) verdicts.set(program, tryInTurn(program));
  return verdicts.get(program)!;
}

test.concurrent.each(programs)(
  '%s',
  async (program) => {
    await verdictOn(program);
  },
  DEADLINE_MS,
);

describe('the suite', () => {
  test('has at least 40 programs', () => expect(programs.length).toBeGreaterThanOrEqual(40));

  test('uses at least 20 packages, and never this library', () => {
    const text = readdirSync(CASES, { recursive: true, encoding: 'utf8' })
      .filter(isScript)
      .map((name) => readFileSync(join(CASES, name), 'utf8'))
      .join('\n');
    const imports = text.matchAll(/(?:from |require\()'(?!\.|node:)((?:@[^/]+\/)?[^'/]+)/g);
    const used = new Set([...imports].map(([, name]) => name));
    expect([...used].sort()).toEqual(PACKAGES.toSorted());
    expect(used.size).toBeGreaterThanOrEqual(20);
  });

  test(
    'needs no edit in at least 60% of its programs',
    async () => {
      const all = await Promise.all(programs.map((each) => verdictOn(each).catch(() => 'failed')));
      const count = (verdict: string) => all.filter((each) => each === verdict).length;
      const counts = ['unedited', 'edited', 'refused', 'failed']
        .filter((verdict) => verdict !== 'failed' || count(verdict) > 0)
        .map((verdict) => `${count(verdict)} ${verdict}`);
      process.stdout.write(`${programs.length} programs: ${counts.join(' / ')}\n`);
      expect(count('unedited') / programs.length).toBeGreaterThanOrEqual(0.6);
    },
    DEADLINE_MS,
  );
});
