/** oneTBB as a peer, where a C++ compiler and the library are installed. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE = join(__dirname, '../../..');
const SOURCE = join(PACKAGE, 'src/bench/peers/onetbb.cpp');
/** Compiling takes longer than most rows, so the program is kept. */
const CACHE = join(PACKAGE, 'node_modules/.cache');

/** Returns the program's path, or undefined if it cannot be built. */
export function buildOneTbb(): string | undefined {
  const digest = createHash('sha1').update(readFileSync(SOURCE)).digest('hex');
  const program = join(CACHE, `onetbb-${digest}`);
  if (existsSync(program)) return program;
  mkdirSync(CACHE, { recursive: true });
  const unfinished = `${program}-${process.pid}`;
  const { status } = spawnSync('c++', ['-O2', '-std=c++17', SOURCE, '-ltbb', '-o', unfinished]);
  if (status !== 0) return undefined;
  renameSync(unfinished, program);
  return program;
}
