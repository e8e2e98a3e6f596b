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
const NO_BLANKS: object[] = [];

/** Its record is the blob of its latest body. */
export class Kernel {
  static readonly only = new Kernel();
  static of = () => Kernel.only;
  readonly source = { terms: { setUps: 0 } };
  record = 0;
  setArguments = (body: unknown) => (this.record = encode(body)) !== 0;
  driverFor = same;
}

export const KernelCopy = {
  of: (record: number) => ({ record, blanks: NO_BLANKS, load: () => decode(record) }),
};

export const MAX_BLANKS = 0;

export class Cursor {}

export { same as asSmall, unexpected as PrivateRanges };
