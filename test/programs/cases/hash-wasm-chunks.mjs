import { createXXHash64 } from 'hash-wasm';
import { digest } from './lib/digest.cjs';

const CHUNK = 4096;
const hasher = await createXXHash64();

const backup = Buffer.alloc(CHUNK * 96, 'Most of a backup is the same as the last one. ');
const offsets = Array.from({ length: backup.length / CHUNK }, (_, i) => i * CHUNK);

function fingerprint(offset) {
  hasher.init();
  hasher.update(backup.subarray(offset, offset + CHUNK));
  return hasher.digest('hex');
}

// parallel
const fingerprints = offsets.map(fingerprint);

console.log(new Set(fingerprints).size, digest(fingerprints));
