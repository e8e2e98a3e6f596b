/** The ways to run a program through the compiler. */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from './processes';

export const REGISTER = pathToFileURL(join(ROOT, 'packages/compiler/dist/register.js')).href;

export { DENYING_INSPECTOR } from './denial.cjs';

/** Set by `npm run test:compiled`, for what would take too long in every run. */
export const IS_THOROUGH = process.env.COMPILED_WAYS === 'all';
