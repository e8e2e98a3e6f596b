/** Plain serial functions. The server runs them in parallel, and the client to check it. */
import { createHash } from 'node:crypto';
import { mix } from '../tree';

const ROUNDS_IN_A_STEP = 20_000;

export const byteAt = (seed: number, index: number): number => mix(seed, index) & 0xff;

export function bytesOf(seed: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let index = 0; index < size; index++) bytes[index] = byteAt(seed, index);
  return bytes;
}

export const digestOf = (bytes: Uint8Array): string =>
  createHash('sha256').update(bytes).digest('hex');

export const idsOf = (seed: number, size: number): number[] =>
  Array.from({ length: size }, (_, index) => mix(seed, index));

export const rowOf = (id: number): object => ({ id, name: id.toString(36), odd: id % 2 === 1 });

/** About a tenth of a millisecond of arithmetic. */
export function slowStep(index: number): number {
  let bits = index;
  for (let round = 0; round < ROUNDS_IN_A_STEP; round++) bits = mix(bits, round) | 0;
  return bits;
}

export const complaintOf = (seed: number): string => `Order ${seed} is out of range.`;
