const pino = require('pino');
const { digest } = require('./lib/digest.cjs');

const logger = pino({ name: 'import', level: 'warn' }, pino.destination(2));

const lines = Array.from({ length: 200 }, (_, i) =>
  i % 90 === 45 ? '{"id":' : JSON.stringify({ id: i, name: ` Customer ${i} ` }),
);

function importLine(line, index) {
  try {
    const { id, name } = JSON.parse(line);
    logger.debug({ id }, 'imported');
    return { id, name: name.trim() };
  } catch {
    logger.warn({ line: index + 1 }, 'skipped a line that is not JSON');
    return null;
  }
}

// parallel
const customers = lines.map(importLine);

console.log(customers.filter(Boolean).length, digest(customers));
