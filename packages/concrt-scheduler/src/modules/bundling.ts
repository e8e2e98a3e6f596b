/** The build also uses this, for an ES module bundle, which fails before any other code can run. */
export const BUNDLED_MESSAGE =
  'The @concrt packages have been bundled into the program, so their threads cannot load them. ' +
  "Add @concrt/compiler's plugin to the build, or mark them external, as with esbuild --external:@concrt/*.";
