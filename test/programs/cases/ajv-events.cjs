const Ajv = require('ajv');
const { digest } = require('./lib/digest.cjs');

const ajv = new Ajv({ allErrors: true });
const validate = ajv.compile({
  type: 'object',
  required: ['type', 'at'],
  properties: {
    type: { enum: ['click', 'view', 'purchase'] },
    at: { type: 'integer', minimum: 0 },
    value: { type: 'number', maximum: 500 },
  },
});

const events = Array.from({ length: 300 }, (_, i) => ({
  type: ['click', 'view', 'purchase', 'hover'][i % 4],
  at: i % 13 ? 1_700_000_000 + i : 'yesterday',
  value: i * 2,
}));

// parallel
const verdicts = events.map((event) => (validate(event) ? 'ok' : ajv.errorsText(validate.errors)));

console.log(verdicts.filter((verdict) => verdict === 'ok').length, digest(verdicts));
