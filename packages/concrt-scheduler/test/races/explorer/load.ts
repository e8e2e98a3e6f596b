/** Bundles the real source into a function that makes a fresh copy of it for a simulated thread. */
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { runInThisContext } from 'node:vm';
import { build, type Plugin } from 'esbuild';
import { countingFrames } from './frames';
import { MEMORY_WORDS, POLL, type Machine } from './thread';
import type * as subject from './team-subject';

/** With the reach `protocols`, there is only the part that `subject.ts` lists. */
export type Subject = typeof subject;
export type Instantiate = (machine: Machine) => Subject;

/** A change to the text of a file in `src`. What it replaces must occur there exactly once. */
export type Edit = readonly [file: string, from: string | RegExp, to: string];

const SOURCE = join(__dirname, '../../../src');
const PROTOCOLS = [
  '(base|waiters|completion|blocking)/.*',
  'memory/(cell|fields|layout|mortality|owners|records|spin-lock)',
  'pool/(?!statistics|durations|task-meter).*',
  'manager/(locks|reaper|timers)',
  'context/mail',
  'execution/(suspension|worker)',
];
const WORK = [
  ...PROTOCOLS,
  'memory/(cycles|holdings)',
  'manager/killer',
  'context/scope',
  'sharing/(clock|offers|policy|private-deque)',
  'execution/(frames|in-place|join|thief)',
  'forks/(fork|fork-join)',
  'spawning/(future|spawn)',
];
const TEAM = [...WORK, 'execution/following', 'loops/rounds', 'ranges/team'];

/** How much of the source is real. Less is quicker, since it is loaded anew for each branch. */
const REACHES = {
  protocols: { explored: PROTOCOLS, entry: 'subject', surroundings: 'surroundings' },
  work: { explored: WORK, entry: 'work-subject', surroundings: 'work-surroundings' },
  team: { explored: TEAM, entry: 'team-subject', surroundings: 'team-surroundings' },
};
export type Reach = keyof typeof REACHES;

const STAND_INS: Record<string, string> = {
  'memory/pages': 'heap',
  'memory/slots': 'heap',
  'platform/stack': 'stack',
  'execution/idling': 'idling',
};

export const setConstant = (file: string, name: string, value: number): Edit => [
  file,
  new RegExp(`const ${name} = .*;`),
  `const ${name} = ${value};`,
];

const NO_SPINNING: Edit = ['pool/parking', 'return processors > 1 &&', 'return false &&'];

/** Tiny capacities, and no spinning, which would only repeat steps. */
const MINIATURE = [
  setConstant('memory/layout', 'ARENA_WORDS', MEMORY_WORDS),
  setConstant('memory/layout', 'MAX_CONTEXTS', 5),
  setConstant('memory/layout', 'MAX_PAGES', 5),
  setConstant('memory/layout', 'SIZE_CLASSES', 0),
  setConstant('memory/layout', 'MAX_HELD_LATCHES', 1),
  setConstant('memory/layout', 'DEQUE_CAPACITY', 2),
  NO_SPINNING,
  setConstant('memory/spin-lock', 'PAUSE_STEPS', 0),
  setConstant('memory/spin-lock', 'TRIES_BEFORE_BACK_OFF', -1),
  setConstant('memory/spin-lock', 'BACK_OFF_MS', POLL),
];

/** Every copy declares the same records in the same order, and that is most of what a copy costs. */
const SHARED_LAYOUTS: Edit = [
  'memory/fields',
  'export function defineRecord',
  `let declared = 0;
  export const defineRecord = (...rest) => ($layouts[declared++] ??= layOut(...rest));
  function layOut`,
];

function edited(file: string, edits: readonly Edit[]) {
  let text = readFileSync(join(SOURCE, `${file}.ts`), 'utf8');
  for (const [, from, to] of edits.filter(([target]) => target === file)) {
    const parts = text.split(from);
    if (parts.length !== 2) throw new Error(`${file} has ${parts.length - 1} of: ${from}`);
    text = parts.join(to);
  }
  return text;
}

const nameOf = (path: string) => relative(SOURCE, path).replaceAll(sep, '/').replace(/\.ts$/, '');

function simulation(reach: Reach, edits: readonly Edit[]): Plugin {
  const { explored, surroundings } = REACHES[reach];
  const pattern = new RegExp(`^(${explored.join('|')})$`);
  return {
    name: 'simulation',
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, ({ importer, path }) => {
        const target = resolve(dirname(importer), `${path}.ts`);
        const name = nameOf(target);
        if (target.startsWith(__dirname) || pattern.test(name)) return { path: target };
        const standIn = name in STAND_INS ? `stand-ins/${STAND_INS[name]}` : surroundings;
        return { path: join(__dirname, `${standIn}.ts`) };
      });
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
        contents: edited(nameOf(path), edits),
        loader: 'ts',
      }));
    },
  };
}

export async function load(reach: Reach, edits: readonly Edit[]): Promise<Instantiate> {
  const { outputFiles } = await build({
    entryPoints: [join(__dirname, `${REACHES[reach].entry}.ts`)],
    plugins: [simulation(reach, [...MINIATURE, SHARED_LAYOUTS, ...edits])],
    bundle: true,
    format: 'esm',
    write: false,
    logLevel: 'silent',
  });
  const [code, exported] = outputFiles[0].text.split(/^export (?=\{)/m);
  // The whole seam: in this scope, `Atomics` is the simulated thread's.
  const text = `($layouts) => (machine) => { 'use strict'; const { Atomics } = machine;
    ${reach === 'work' ? countingFrames(code) : code}
    return ${exported.replace(/(\w+) as (\w+)/g, '$2: $1')} }`;
  return runInThisContext(text, { filename: 'explored' })([]);
}
