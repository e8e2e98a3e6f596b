/** Gives waits that take no timeout a deadline: jest cannot stop a thread that is blocked. */
import { Worker } from 'node:worker_threads';

const WATCHDOG = `
const { parentPort } = require('node:worker_threads');
let timer;
parentPort.on('message', (name) => {
  clearTimeout(timer);
  timer = setTimeout(() => {
    require('node:fs').writeSync(2, 'This test hangs: ' + name + '\\n');
    process.kill(process.pid, 'SIGKILL');
  }, 90000);
});`;

let watchdog: Worker;

beforeAll(() => void (watchdog = new Worker(WATCHDOG, { eval: true, execArgv: [] })));
beforeEach(() => watchdog.postMessage(expect.getState().currentTestName));
afterAll(() => watchdog.terminate());
