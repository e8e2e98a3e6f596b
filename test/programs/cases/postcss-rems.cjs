const postcss = require('postcss');
const { digest } = require('./lib/digest.cjs');

const ROOT_SIZE = 16;

const sheets = Array.from({ length: 60 }, (_, i) => ({
  name: `card${i}`,
  css: `/* Card */\n.title { margin: ${i}px 8px; color: red }\n@media print { .body { top: 4px } }`,
}));

function compile({ name, css }) {
  const root = postcss.parse(css);
  root.walkComments((comment) => comment.remove());
  root.walkRules((rule) => {
    rule.selector = `.${name} ${rule.selector}`;
  });
  root.walkDecls((declaration) => {
    declaration.value = declaration.value.replace(/(\d+)px/g, (_, px) => `${px / ROOT_SIZE}rem`);
  });
  return root.toString();
}

// parallel
const bundle = sheets.map(compile).join('\n');

console.log(bundle.length, digest(bundle));
