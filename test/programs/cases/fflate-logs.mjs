import { gunzipSync, gzipSync, strFromU8, strToU8 } from 'fflate';
import { digest } from './lib/digest.cjs';

const logs = Array.from({ length: 12 }, (_, hour) => {
  const line = (n) => `${hour}:${n % 60} GET /items/${(n * hour) % 97} 200\n`;
  return {
    name: `access-${hour}.log`,
    text: Array.from({ length: 60 }, (_, n) => line(n)).join(''),
  };
});

// parallel
const archives = logs.map(({ name, text }) => ({
  name: `${name}.gz`,
  bytes: gzipSync(strToU8(text), { level: 6, mtime: 0, filename: name }),
}));

const intact = archives.every(({ bytes }, i) => strFromU8(gunzipSync(bytes)) === logs[i].text);
console.log(intact, digest(archives));
