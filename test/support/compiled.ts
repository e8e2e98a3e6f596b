/** The ways to run a program through the compiler. */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { NODE_MAJOR, ROOT } from './processes';

export const REGISTER = pathToFileURL(join(ROOT, 'packages/compiler/dist/register.js')).href;

/** Node's permission model with everything else allowed, which leaves only the inspector denied. */
export const DENYING_INSPECTOR = [
  NODE_MAJOR < 22 ? '--experimental-permission' : '--permission',
  ...['fs-read=*', 'fs-write=*', 'worker', 'child-process', 'addons'].map((to) => `--allow-${to}`),
  ...(NODE_MAJOR < 25 ? [] : ['--allow-net']),
  '--no-warnings',
];
