/** `npm run stress [-- --server --seconds 60 --seed 1]`: task trees, or a server under load. */
import { parseArgs } from 'node:util';
import { stressServer } from './server/run';
import { stressTrees } from './trees';

const { values } = parseArgs({
  options: {
    server: { type: 'boolean', default: false },
    seconds: { type: 'string', default: '900' },
    seed: { type: 'string', default: '1' },
  },
});
const [seconds, seed] = [Number(values.seconds), Number(values.seed)];
if (!(seconds > 0) || !Number.isInteger(seed)) {
  console.error('--seconds must be a number above 0, and --seed a whole number.');
  process.exit(2);
}

if (values.server) void stressServer(seconds, seed).then((ok) => (process.exitCode = ok ? 0 : 1));
else stressTrees(seconds, seed);
