const bcrypt = require('bcryptjs');
const { digest } = require('./lib/digest.cjs');

const COST = 4;
const accounts = new Map(
  ['ada', 'grace', 'linus'].map((name) => [name, bcrypt.hashSync(`${name}-secret`, COST)]),
);

const attempts = Array.from({ length: 16 }, (_, i) => {
  const name = ['ada', 'grace', 'linus', 'guest'][i % 4];
  return { name, password: i % 3 ? `${name}-secret` : 'forgotten' };
});

// parallel
const accepted = attempts.map(
  ({ name, password }) => accounts.has(name) && bcrypt.compareSync(password, accounts.get(name)),
);

console.log(accepted.filter(Boolean).length, digest(accepted));
