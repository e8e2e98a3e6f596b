export interface Options {
  /**
   * Packages that no work function uses. The bundler shakes and splits these as usual; every other
   * that your files import is kept whole, so that any thread can load it.
   */
  readonly exclude?: readonly string[];
}
