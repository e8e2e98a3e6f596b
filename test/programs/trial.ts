import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { ROOT, node, run } from '../support/processes';
import { COMPILED_WAYS, commandFor } from './compiled';
import { applyEdits, parseEdits } from './edits';
import { parallelize } from './parallelize';

export const CASES = join(__dirname, 'cases');
export const PACKAGES = Object.keys(
  JSON.parse(readFileSync(join(__dirname, 'package.json'), 'utf8')).devDependencies,
);

const DEADLINE_MS = 30_000;
const MAX_ROUNDS = 2;
const CHECKED = { CONCRT_CHECK: '1', CONCRT_MAX_CONCURRENCY: '2' };
const UNCHECKED = { CONCRT_MAX_CONCURRENCY: '4' };

/** Each copies a package's object that holds closures. With no inspector, the error offers `everywhere`. */
const NEED_INSPECTOR = ['luxon-meetings.mjs', 'xml-feeds.cjs'];

const NO_PARALLEL_FORM = '// Has no parallel form.\n';
const REFUSAL = /^Capture(Write)?Error\b/m;

export type Verdict = 'unedited' | 'edited' | 'refused';

function install(program: string, folder: string) {
  for (const name of [program, 'lib']) {
    cpSync(join(CASES, name), join(folder, name), { recursive: true });
  }
  for (const name of ['@concrt/ppl', ...PACKAGES]) {
    const path = join('node_modules', name);
    // npm nests a package here when one of the tools needs another version of it.
    const home = existsSync(join(__dirname, path)) ? __dirname : ROOT;
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    symlinkSync(join(home, path), join(folder, path), 'junction');
  }
}

function rewrite(file: string, change: (source: string) => string) {
  writeFileSync(file, change(readFileSync(file, 'utf8')));
}

async function tryIn(folder: string, program: string): Promise<Verdict> {
  // Every run is kept for a failure's message, since an earlier edit may be the cause.
  const log: string[] = [];
  const failure = (reason: string) => new Error([`${program} ${reason}.`, ...log].join('\n\n'));

  async function start(label: string, env = {}, command = node(program)) {
    const outcome = await run(folder, command, { env, deadline: DEADLINE_MS });
    const { status, stdout, stderr } = outcome;
    log.push(`--- The ${label} run ended with ${status}:\n${stdout}${stderr}`.trimEnd());
    return outcome;
  }

  const serial = await start('serial');
  if (serial.status !== 0 || !serial.stdout) throw failure('does not work serially');

  async function startParallel(label: string, env: Record<string, string>, command?: string[]) {
    const outcome = await start(label, env, command);
    if (outcome.status === 0 && outcome.stdout !== serial.stdout)
      throw failure('is silently wrong');
    return outcome;
  }

  function follow(stderr: string) {
    const edits = parseEdits(stderr);
    if (edits.length === 0) throw failure('failed, and its error gave no edit');
    for (const file of new Set(edits.map((edit) => edit.file))) {
      // The packages are links into the repository, so an edit must never reach one.
      if (!existsSync(file) || relative(folder, realpathSync(file)).startsWith('..')) {
        throw failure(`was asked to edit ${file}, which is not its own`);
      }
      try {
        rewrite(file, (source) => applyEdits(file, source, edits));
      } catch (error) {
        throw failure(`was given an edit that cannot be applied (${error})`);
      }
    }
  }

  const main = join(folder, program);
  const mustBeRefused = readFileSync(main, 'utf8').startsWith(NO_PARALLEL_FORM);
  rewrite(main, (source) => parallelize(program, source));

  /** Each way must refuse the program as it now stands, or else print the same. */
  async function compareCompiled(mustPass: boolean) {
    for (const way of COMPILED_WAYS) {
      const command = await commandFor(way, folder, program);
      const passed =
        command !== undefined && (await startParallel(way, CHECKED, command)).status === 0;
      if (passed !== (mustPass && !(way.includes('denied') && NEED_INSPECTOR.includes(program))))
        throw failure(`${passed ? 'passed' : 'failed'} when ${way}`);
    }
  }

  let checked = await startParallel('checked', CHECKED);
  await compareCompiled(checked.status === 0);
  if (mustBeRefused) {
    if (checked.status === 0 || !REFUSAL.test(checked.stderr)) throw failure('was not refused');
    return 'refused';
  }

  let rounds = 0;
  for (; checked.status !== 0; rounds++) {
    if (rounds === MAX_ROUNDS) throw failure(`still fails after ${MAX_ROUNDS} rounds of edits`);
    follow(checked.stderr);
    checked = await startParallel('edited', CHECKED);
  }

  if (rounds > 0) await compareCompiled(true);
  const unchecked = await startParallel('unchecked', UNCHECKED);
  if (unchecked.status !== 0) throw failure('passed its check, and then failed without it');
  return rounds === 0 ? 'unedited' : 'edited';
}

/** Does as a user would: makes a program's loop parallel, and follows what its errors say. */
export async function tryProgram(program: string) {
  // Errors give real paths, and the temporary folder may be behind a link.
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'concrt test-')));
  try {
    install(program, folder);
    return await tryIn(folder, program);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
