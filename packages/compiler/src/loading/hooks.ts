/** Node's `load` hook, in its two forms. */
import type { LoadFnOutput, LoadHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { compileLoaded, mayNeedCompiling } from './compile-loaded';

export function compileOutput(url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { format, source } = loaded;
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (!source || !/^(module|commonjs)/.test(format ?? 'module') || !mayNeedCompiling(file))
    return loaded;
  const text = typeof source === 'string' ? source : new TextDecoder().decode(source);
  const compiled = compileLoaded(text, file);
  return compiled === text ? loaded : { ...loaded, source: compiled };
}

/** For `module.register`, which runs it on a thread of its own. */
export const load: LoadHook = async (url, context, next) =>
  compileOutput(url, await next(url, context));
