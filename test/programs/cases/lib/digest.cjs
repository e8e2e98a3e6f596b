const { createHash } = require('node:crypto');

/** Spells a value out in full. JSON alone would hide classes, holes, Maps and NaN. */
function spell(value) {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return `${typeof value} ${String(value)}`;
  const kind = value.constructor?.name;
  if (typeof value.toJSON === 'function') return `${kind}(${spell(value.toJSON())})`;
  if (Symbol.iterator in value) return `${kind}[${Array.from(value, spell)}]`;
  return `${kind}{${Object.entries(value).map(spell)}}`;
}

exports.digest = (value) => createHash('sha256').update(spell(value)).digest('hex').slice(0, 32);
