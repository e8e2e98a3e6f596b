/** What `work-surroundings.ts` lacks for a thread in a team. A loop's body is its own driver here. */
import { decode, encode } from './stand-ins/codec';
import { unexpected, words } from './surroundings';

export * from './work-surroundings';

const LATEST = 2 ** 30;

/** A round's numbers are whole, and its deadline never comes. */
export const doubles = new Proxy([], {
  get: (_, at) => words[2 * Number(at)],
  set: (_, at, value) => ((words[2 * Number(at)] = Math.min(value, LATEST)), true),
});

const same = <Value>(value: Value) => value;
export const receiveWork = (blob: number) => ({ fn: decode(blob) });
export const reviseSealed = (body: unknown) => encode(body);

export { same as asSmall, same as driverOfCopy, same as driverOfOriginal };
export { unexpected as PrivateRanges, unexpected as twinOverVariables };
