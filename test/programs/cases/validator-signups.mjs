import validator from 'validator';
import { digest } from './lib/digest.cjs';

const rules = {
  email: (value) => validator.isEmail(value),
  website: (value) => validator.isURL(value, { require_protocol: true }),
  password: (value) => validator.isStrongPassword(value, { minSymbols: 0 }),
};

const signups = Array.from({ length: 200 }, (_, i) => ({
  email: i % 6 ? `First.Last+${i}@Example.com` : 'first.last@',
  website: i % 5 ? `https://site${i}.example.org` : 'my site',
  password: i % 4 ? `Horse${i}Battery` : 'password',
}));

// parallel
const checked = signups.map((signup) => {
  const invalid = Object.keys(rules).filter((field) => !rules[field](signup[field]));
  return invalid.length ? { invalid } : { email: validator.normalizeEmail(signup.email) };
});

console.log(checked.filter((each) => each.email).length, digest(checked));
