import MarkdownIt from 'markdown-it';
import { digest } from './lib/digest.cjs';

const md = new MarkdownIt({ linkify: true, typographer: true });

const posts = Array.from({ length: 80 }, (_, i) => ({
  title: `Week ${i + 1} -- "what we *learned*"`,
  body: `See example.com/weeks/${i} for more...\n\n1. Plan\n2. Build (c)\n\n> Ship it.\n`,
}));

// parallel
const articles = posts.map(({ title, body }) => {
  return `<article><h1>${md.renderInline(title)}</h1>\n${md.render(body)}</article>`;
});

console.log(articles.length, digest(articles));
