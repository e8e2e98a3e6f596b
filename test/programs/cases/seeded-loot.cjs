// Has no parallel form.
const seedrandom = require('seedrandom');
const { digest } = require('./lib/digest.cjs');

const random = seedrandom('level-1');
const RARITIES = ['common', 'common', 'common', 'rare', 'rare', 'epic'];

const chests = Array.from({ length: 200 }, (_, i) => ({ room: i, depth: 1 + (i % 5) }));

// parallel
const loot = chests.map(({ room, depth }) => ({
  room,
  rarity: RARITIES[Math.floor(random() * RARITIES.length)],
  gold: Math.round(random() * 100 * depth),
}));

console.log(loot[0], digest(loot));
