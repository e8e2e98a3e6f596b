import { runScript } from '../../../../test/support/scripts';

const LOOP = `
  const loop = (megabytes) => {
    const fresh = ppl.sharedArray(Uint8Array, megabytes * 2 ** 20);
    const barrier = ppl.sharedArray(Int32Array, 1);
    return [fresh, (side) => { meet(barrier); for (let at = side; at < fresh.length; at += 4096) fresh[at] = 1; }];
  };
  const report = () => console.log(process.resourceUsage().maxRSS / 1024);`;

/** Each run makes 1,000 MB of buffers, which a leak would hold to the end. */
test.each([
  [
    'a script that never yields, over large buffers and ever new helpers',
    `for (let round = 0; round < 125; round++) {
      const [, fill] = loop(8);
      const same = ppl.capture(() => [], (0, eval)('(side) => side + 0 * ' + round));
      ppl.parallelFor(0, 2, (side) => fill(same(side)));
    }
    report();`,
  ],
  [
    'a script that never yields, over 2,000 buffers',
    'for (let round = 0; round < 2000; round++) ppl.parallelFor(0, 2, loop(0.5)[1]); report();',
  ],
  [
    'a server, over 2,000 requests',
    `const server = require('node:net').createServer((socket) =>
      socket.on('data', async () => {
        const [fresh, body] = loop(0.5);
        await ppl.parallelForAsync(0, 2, body);
        socket.write(String(fresh[0] + fresh[1]));
      }),
    ).listen(0, '127.0.0.1', () => {
      let left = 2000;
      const client = require('node:net').connect(server.address().port, '127.0.0.1');
      client.write('?');
      client.on('data', (answer) => {
        if (String(answer) !== '2') throw new Error('Got ' + answer);
        if (--left > 0) return client.write('?');
        client.end();
        server.close(report);
      });
    });`,
  ],
])('shared buffers are freed in %s', (_, script) => {
  const { status, stdout, stderr } = runScript(LOOP + script);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(Number(stdout)).toBeGreaterThan(0);
  expect(Number(stdout)).toBeLessThan(700);
});
