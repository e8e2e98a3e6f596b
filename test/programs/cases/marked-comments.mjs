import { marked } from 'marked';
import { digest } from './lib/digest.cjs';

const escapeHtml = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

marked.use({
  breaks: true,
  renderer: { html: ({ text }) => escapeHtml(text) },
});

const comments = Array.from({ length: 200 }, (_, i) =>
  i % 5 ? `Thanks, **user${i}**!\nThat fixed it.` : `Try <script>alert(${i})</script> instead.`,
);

// parallel
const rendered = comments.map((comment) => marked.parse(comment));

console.log(rendered.filter((html) => html.includes('<script>')).length, digest(rendered));
