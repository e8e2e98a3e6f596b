const Mustache = require('mustache');
const { digest } = require('./lib/digest.cjs');

const LETTER = `Dear {{name}},
{{#books}}- {{title}}, {{days}} days late
{{/books}}{{^books}}Nothing is overdue.
{{/books}}{{> signature}}`;
const partials = { signature: 'Your library in {{branch}}' };

const members = Array.from({ length: 200 }, (_, i) => ({
  name: `Member ${i}`,
  branch: ['Northgate', "St Mary's"][i % 2],
  books: Array.from({ length: i % 4 }, (_, n) => ({ title: `Volume ${n + 1}`, days: i + n })),
}));

// parallel
const letters = members.map((member) => Mustache.render(LETTER, member, partials));

console.log(letters.length, digest(letters));
