const Handlebars = require('handlebars');

Handlebars.registerHelper('price', (cents) => `$${(cents / 100).toFixed(2)}`);

const receipt = Handlebars.compile(
  '<p>Hello {{name}},</p><ul>{{#each items}}<li>{{title}}: {{price cents}}</li>{{/each}}</ul>',
);

exports.receiptFor = (order) => ({ to: order.email, html: receipt(order) });
