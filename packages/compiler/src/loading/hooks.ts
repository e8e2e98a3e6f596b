/** Node's `load` hook, in its two forms. */
import type { LoadFnOutput, LoadHook } from 'node:module';
import { compileIfNeeded, fileAt, isOwnScript, loadCompiler } from './gate';

export function compileOutput(url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { format, source } = loaded;
  const file = fileAt(url);
  if (!source || !/^(module|commonjs)/.test(format ?? 'module') || !isOwnScript(file))
    return loaded;
  const text = typeof source === 'string' ? source : new TextDecoder().decode(source);
  const compiled = compileIfNeeded(text, file);
  return compiled === text ? loaded : { ...loaded, source: compiled };
}

/** For `module.register`, which runs these two on a thread of its own. */
export const initialize = (): void => void setImmediate(() => loadCompiler().warmUp());

export const load: LoadHook = async (url, context, next) =>
  compileOutput(url, await next(url, context));
