export interface Options {
  /**
   * Packages that no work function uses. The bundler shakes and splits these as usual; every other
   * that your files import is kept whole, so that any thread can load it.
   */
  readonly exclude?: readonly string[];
}

/** @throws TypeError if they are not as described */
export function vetOptions(options: Options): void {
  const { exclude = [], ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw new TypeError(`The plugin has no option ${unknown}, only exclude.`);
  if (!Array.isArray(exclude) || exclude.some((name) => typeof name !== 'string'))
    throw new TypeError("The plugin's exclude must be an array of packages' names.");
}
