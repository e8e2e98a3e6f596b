/** The flags that decide which file a name resolves to, or whether that can be loaded. */
const SWITCHES = new RegExp(
  '^--(no-)?(preserve-symlinks(-main)?|addons|global-search-paths|(experimental-)?strip-types|' +
    'experimental-(detect-module|transform-types|import-meta-resolve|sqlite|' +
    '(addon|json|vm|wasm)-modules))$',
);
const WITH_VALUE = /^(-C|--conditions|--experimental-(default-type|specifier-resolution))(=|$)/;

/**
 * Those of the program's flags that a thread needs to find the same modules. None runs any code.
 * `--no-experimental-require-module` is left out, since a worker loads ES modules by `require`.
 */
export function resolutionFlags(execArgv: readonly string[]): string[] {
  return execArgv.flatMap((flag, at) => {
    // Node takes underscores for dashes.
    const name = flag.replaceAll('_', '-');
    if (SWITCHES.test(name)) return [flag];
    if (!WITH_VALUE.test(name)) return [];
    return name.includes('=') ? [flag] : execArgv.slice(at, at + 2);
  });
}
