import { crc32, sha1 } from 'hash-wasm';
import { digest } from './lib/digest.cjs';

const assets = Array.from({ length: 60 }, (_, i) => ({
  name: `chunk-${i}.js`,
  contents: `export const id = ${i};\n`.repeat(20 + i),
}));

async function toEntry({ name, contents }) {
  const hash = await sha1(contents);
  return [name, { file: name.replace('.', `.${hash.slice(0, 8)}.`), etag: await crc32(contents) }];
}

// parallel tasks
const entries = await Promise.all(assets.map(toEntry));

const manifest = Object.fromEntries(entries);
console.log(manifest['chunk-0.js'], digest(manifest));
