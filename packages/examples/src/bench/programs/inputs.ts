/** The text of each program's input file, which is the same on every run. */
import { lines, randomStream } from '../inputs';
import type { Order } from './invoices/work.mjs';
import type { Account } from './passwords/work.mjs';

const SECTIONS = 3;
const BCRYPT_COST = '07';
const REGIONS = ['north', 'south', 'east', 'west', 'islands', 'overseas'];

export function pages(count: number): string {
  const phrases = lines(5000, 6);
  const random = randomStream();
  const phrase = () => phrases[Math.floor(random() * phrases.length)];
  const section = () =>
    [
      `## ${phrase()}`,
      `${phrase()} **${phrase()}** ${phrase()}, \`${phrase()}\` and [${phrase()}](/docs/page).`,
      `- ${phrase()}\n- *${phrase()}*\n- ${phrase()}`,
      random() < 0.5
        ? `\`\`\`js\n${phrase()}\n\`\`\``
        : `| a | b |\n| - | - |\n| ${phrase()} | 1 |`,
      `> ${phrase()} ${phrase()}`,
    ].join('\n\n');
  const page = () => [`# ${phrase()}`, ...Array.from({ length: SECTIONS }, section)].join('\n\n');
  return JSON.stringify(Array.from({ length: count }, page));
}

export function accounts(count: number): string {
  const account = (password: string, index: number): Account => ({
    password,
    salt: `$2b$${BCRYPT_COST}$${String(index).padStart(21, 's')}e`,
  });
  return JSON.stringify(lines(count, 3).map(account));
}

export function orders(count: number): string {
  const random = randomStream();
  const order = (customer: string, id: number): Order => ({
    id,
    customer,
    price: (random() * 500).toFixed(2),
    quantity: 1 + Math.floor(random() * 20),
    discount: (random() * 0.3).toFixed(2),
    taxRate: random() < 0.7 ? '0.2' : '0.055',
  });
  return JSON.stringify(lines(count, 2).map(order));
}

/** CSV of at least so many bytes: id, date, region, product, quantity and price in cents. */
export function sales(bytes: number): string {
  const random = randomStream();
  const upTo = (limit: number) => Math.floor(random() * limit);
  const rests = lines(10_000, 4).map((product) => {
    const date = `2024-0${1 + upTo(9)}-${10 + upTo(19)}`;
    return [date, REGIONS[upTo(REGIONS.length)], product, 1 + upTo(20), upTo(50_000)].join();
  });
  const blocks: string[] = [];
  for (let length = 0, id = 0; length < bytes; length += blocks.at(-1)!.length) {
    blocks.push(
      Array.from({ length: 1000 }, () => `${id++},${rests[upTo(rests.length)]}\n`).join(''),
    );
  }
  return blocks.join('');
}

/** NDJSON of at least so many bytes, with a request on each line. */
export function requests(bytes: number): string {
  const random = randomStream();
  const upTo = (limit: number) => Math.floor(random() * limit);
  const block = lines(5000, 5).map((message) => {
    const time = new Date(1.7e12 + upTo(1e10)).toISOString();
    const user = { id: upTo(5000), region: REGIONS[upTo(REGIONS.length)] };
    const [path, status] = [`/api/items/${upTo(1000)}`, random() < 0.05 ? 500 : 200];
    return `${JSON.stringify({ time, method: 'GET', path, status, ms: upTo(300), user, message })}\n`;
  });
  const text = block.join('');
  return text.repeat(Math.ceil(bytes / text.length));
}
