import type { Options } from './bundling/options';
import { plugins } from './bundling/plugin';

/**
 * The compile step, as a plugin for webpack. It fails the build for a write that must collide, and
 * if the build is for the browser.
 */
function concrt(options?: Options): { apply(compiler: object): void } {
  return plugins.webpack(options);
}

export = concrt;
