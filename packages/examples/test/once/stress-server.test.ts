import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, node, run } from '../../../../test/support/processes';
import { Client, type Answer } from '../../src/stress/server/client';
import { MB, healthFaults } from '../../src/stress/server/health';
import { judge } from '../../src/stress/server/judge';
import { Load } from '../../src/stress/server/load';
import type { Sample } from '../../src/stress/server/monitor';
import { KINDS, roundOf, type Kind } from '../../src/stress/server/traffic';
import { bytesOf, complaintOf } from '../../src/stress/server/work';

/** Its first round ends with the burst, so the kinds that come only once are not refused. */
const SEED = '84';
const MAIN = join(__dirname, '../../dist/stress/main.js');

const stress = (seconds: string, ...flags: string[]) =>
  run(ROOT, node(...flags, MAIN, '--server', '--seconds', seconds, '--seed', SEED));

/** Runs one round against a server that has been given a fault. */
async function stressWith(fault: string) {
  const folder = mkdtempSync(join(tmpdir(), 'concrt-stress-'));
  try {
    writeFileSync(join(folder, 'fault.cjs'), fault);
    return await stress('1', '--require', join(folder, 'fault.cjs'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const requestOf = (kind: Kind) => ({ kind, seed: 5, size: 8 });
const failure = (name: string, message = ''): Answer => ({
  status: 500,
  body: Buffer.from(JSON.stringify({ name, message })),
});

describe('a run', () => {
  test('gives each kind of request its answer or its named error', async () => {
    const { status, stdout, stderr } = await stress('6');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/: [1-9]\d{2,} requests, 0 wrong, 0 missing/);
    for (const kind of KINDS)
      expect(stdout).toMatch(new RegExp(`^  ${kind} .*\\d (right|(?!QueueFull)\\w+Error)`, 'm'));
  });

  test('fails on one wrong bit in one answer', async () => {
    const { status, stderr } = await stressWith(`
      const { prototype } = require('node:http').ServerResponse;
      const { end } = prototype;
      prototype.end = function (body) {
        if (body instanceof Uint8Array) {
          body[body.length - 1] ^= 1;
          prototype.end = end;
        }
        return end.call(this, body);
      };`);
    expect(stderr).toMatch(/not the serial result\n.* failed\. Answers that were wrong: 1\.\n$/);
    expect(status).toBe(1);
  });

  test('fails if the server dies', async () => {
    const { status, stderr } = await stressWith(
      `require('node:http').ServerResponse.prototype.end = () => process.exit(7);`,
    );
    expect(stderr).toContain('The server ended, with 7.');
    expect(status).toBe(1);
  });

  test('has the same traffic for the same seed, and other traffic in each round', () => {
    expect(roundOf(1, 0)).toEqual(roundOf(1, 0));
    expect(roundOf(1, 0)).not.toEqual(roundOf(2, 0));
    expect(roundOf(1, 0)).not.toEqual(roundOf(1, 1));
  });
});

describe('an answer', () => {
  const bytes = (seed: number): Answer => ({ status: 200, body: Buffer.from(bytesOf(seed, 8)) });

  test.each([
    ['small', 'its bytes', bytes(5), 'right'],
    ['small', "another's bytes", bytes(6), 'wrong'],
    ['small', "another's loss", failure('WorkerLostError'), 'wrong'],
    ['throws', 'its error', failure('RangeError', complaintOf(5)), 'RangeError'],
    ['throws', "another's error", failure('RangeError', complaintOf(6)), 'wrong'],
    ['timeout', 'a result', bytes(5), 'wrong'],
    ['timeout', 'the wrong error', failure('WorkerLostError'), 'wrong'],
    ['pipeline', 'a refusal', failure('QueueFullError'), 'wrong'],
  ] as const)('to %s with %s', (kind, _, answer, outcome) => {
    expect(judge(requestOf(kind), answer, true).outcome).toBe(outcome);
  });

  test('may be a refusal only while there is a burst', async () => {
    const complaints = jest.spyOn(console, 'error').mockImplementation(() => {});
    const load = new Load({ ask: async () => failure('QueueFullError') });
    for (const kind of ['small', 'burst', 'large'] as const) load.send(requestOf(kind));
    await load.answered();
    expect([load.count('QueueFullError'), load.count('wrong')]).toEqual([3, 0]);
    load.send(requestOf('small'));
    await load.answered();
    expect([load.count('QueueFullError'), load.count('wrong')]).toEqual([3, 1]);
    complaints.mockRestore();
  });

  test.each([
    ['never begins', false],
    ['never ends', true],
  ])('that %s is missing at its deadline', async (_, begins) => {
    const server = createServer((_, response) => begins && response.write('half'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = new Client((server.address() as AddressInfo).port, 200);
    const answer = await client.ask(requestOf('small'));
    client.close();
    server.close();
    expect(judge(requestOf('small'), answer, true)).toEqual({
      outcome: 'missing',
      fault: '/small?seed=5&size=8 got no answer: 200 ms passed',
    });
  });
});

describe('health', () => {
  /** Memory that climbs for five minutes and is then a sawtooth, plus a leak of so much a second. */
  const samplesOf = (length: number, leaks: Partial<Sample> = {}): Sample[] =>
    Array.from({ length }, (_, seconds) => {
      const base = (Math.min(seconds, 300) / 3 + (seconds % 30)) * MB;
      const [rss, heap, store] = [leaks.rss, leaks.heap, leaks.store].map(
        (leak = 0) => base + leak * seconds,
      );
      return { seconds, rss, heap, store, threads: 2 };
    });

  test('a warm-up and a sawtooth are level', () => {
    expect(healthFaults(samplesOf(1800), 1800, 19)).toEqual([]);
  });

  test.each(['rss', 'heap', 'store'])('a leak of a megabyte a minute shows in the %s', (gauge) => {
    expect(healthFaults(samplesOf(1800, { [gauge]: MB / 60 }), 1800, 0)).toEqual([
      `The ${gauge} is not level.`,
    ]);
  });

  test('delay and growth fail a run of ten minutes, and no shorter one', () => {
    const samples = samplesOf(600, { store: MB });
    expect(healthFaults(samples, 600, 20)).toHaveLength(2);
    expect(healthFaults(samples, 599, 20)).toEqual([]);
  });

  test('a server that stopped sending samples is not level', () => {
    expect(healthFaults(samplesOf(700), 1800, 0)).toHaveLength(3);
  });
});
