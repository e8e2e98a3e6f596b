export type Part = readonly [from: number, to: number];

/** Cents of revenue in each region, in March. */
export type Totals = Record<string, number>;

export interface SharedPart {
  readonly bytes: SharedArrayBuffer;
  readonly part: Part;
}

const PART_BYTES = 2 ** 20;

/** Cuts at the ends of lines. */
export function partsOf(csv: Buffer): Part[] {
  const parts: Part[] = [];
  for (let from = 0, to; from < csv.length; from = to) {
    to = csv.indexOf('\n', from + PART_BYTES) + 1 || csv.length;
    parts.push([from, to]);
  }
  return parts;
}

export function revenue(csv: Buffer, [from, to]: Part): Totals {
  const totals: Totals = {};
  for (const line of csv.toString('utf8', from, to).split('\n')) {
    if (!line.includes(',2024-03-')) continue;
    const [, , region, , quantity, cents] = line.split(',');
    totals[region] = (totals[region] ?? 0) + Number(quantity) * Number(cents);
  }
  return totals;
}

export function printTotals(parts: readonly Totals[]): void {
  const totals: Totals = {};
  for (const [region, cents] of parts.flatMap((part) => Object.entries(part))) {
    totals[region] = (totals[region] ?? 0) + cents;
  }
  console.log(JSON.stringify(totals));
}

/** piscina's task. */
export default ({ bytes, part }: SharedPart): Totals => revenue(Buffer.from(bytes), part);
