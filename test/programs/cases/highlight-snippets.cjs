const hljs = require('highlight.js/lib/core');
const { digest } = require('./lib/digest.cjs');

hljs.registerLanguage('javascript', require('highlight.js/lib/languages/javascript'));
hljs.registerLanguage('python', require('highlight.js/lib/languages/python'));

const snippets = Array.from({ length: 30 }, (_, i) => [
  { language: 'javascript', code: `const area = (r) => Math.PI * r ** ${i}; // circle` },
  { language: 'python', code: `def scale(x):\n    return [n * ${i} for n in x]` },
  { language: 'cobol', code: `ADD ${i} TO TOTAL.` },
]).flat();

function toHtml({ language, code }) {
  const body = hljs.getLanguage(language) ? hljs.highlight(code, { language }).value : code;
  return `<pre><code class="language-${language}">${body}</code></pre>`;
}

// parallel
const blocks = snippets.map(toHtml);

console.log(blocks.filter((block) => block.includes('hljs-')).length, digest(blocks));
