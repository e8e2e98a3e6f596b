const { createHmac, createSecretKey } = require('node:crypto');
const { digest } = require('./lib/digest.cjs');

const key = createSecretKey('an example key, of no use elsewhere', 'utf8');
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const header = encode({ alg: 'HS256', typ: 'JWT' });

function sign(claims) {
  const body = `${header}.${encode(claims)}`;
  return `${body}.${createHmac('sha256', key).update(body).digest('base64url')}`;
}

const users = Array.from({ length: 200 }, (_, i) => ({ id: i, role: i % 20 ? 'member' : 'admin' }));

// parallel
const tokens = users.map(({ id, role }) => sign({ sub: id, role, exp: 1_800_000_000 }));

console.log(tokens.length, digest(tokens));
