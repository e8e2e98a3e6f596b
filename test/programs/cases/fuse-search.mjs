import Fuse from 'fuse.js';
import { digest } from './lib/digest.cjs';

const MATERIALS = ['walnut', 'steel', 'marble', 'bamboo', 'leather'];
const THINGS = ['table', 'bookshelf', 'armchair', 'lamp', 'wardrobe', 'stool'];
const products = MATERIALS.flatMap((material) =>
  THINGS.map((thing) => ({ name: `${material} ${thing}`, category: thing })),
);

const fuse = new Fuse(products, { keys: ['name', 'category'], threshold: 0.4 });

const queries = products.map(({ name }, i) => name.slice(0, 1 + (i % 8)) + name.slice(2 + (i % 8)));

// parallel
const suggestions = queries.map((query) =>
  fuse.search(query, { limit: 3 }).map((match) => match.item.name),
);

console.log(suggestions[0], digest(suggestions));
