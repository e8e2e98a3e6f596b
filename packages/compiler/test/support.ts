import { runProgram } from '../../../test/support/scripts';
import { DENYING_INSPECTOR } from '../../../test/support/compiled';

export const REGISTER = ['--import', '@concrt/compiler/register'];

/** Runs the first file compiled, on a runtime where only the compiler's lists can move a function. */
export const runDenied = (files: Record<string, string>, env?: Record<string, string>) =>
  runProgram(files, { flags: [...DENYING_INSPECTOR, ...REGISTER], env });

export const runCompiled = (files: Record<string, string>, ...flags: string[]) =>
  runProgram(files, { flags: [...flags, ...REGISTER] });
