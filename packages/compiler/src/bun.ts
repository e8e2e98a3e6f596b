import type { Options } from './bundling/options';
import { plugins } from './bundling/plugin';

/**
 * The compile step, as a plugin for `Bun.build`. It fails the build for a write that must collide, and
 * if the build is for the browser.
 */
function concrt(options?: Options): { name: string; setup(build: object): void | Promise<void> } {
  return plugins.bun(options);
}

export = concrt;
