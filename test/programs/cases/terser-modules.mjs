import { minify_sync as minify } from 'terser';
import { digest } from './lib/digest.cjs';

const options = { module: true, compress: { passes: 1 }, mangle: true };

const files = Array.from({ length: 6 }, (_, i) => ({
  name: `widget${i}.js`,
  source: `const DEBUG = false;
    export function area${i}(width, height) {
      if (DEBUG) console.log('measuring');
      const margin = ${i} * 2;
      return (width + margin) * (height + margin);
    }`,
}));

// parallel
const built = files.map(({ name, source }) => ({ name, code: minify(source, options).code }));

console.log(built[1].code, digest(built));
