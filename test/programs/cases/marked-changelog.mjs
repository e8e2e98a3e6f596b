import { marked } from 'marked';
import { digest } from './lib/digest.cjs';

const releases = Array.from({ length: 80 }, (_, i) => ({
  version: `1.${i}.0`,
  notes: `## Fixes\n\n- Handle \`null\` in [step ${i}](/steps/${i})\n- *Faster* start\n\n## Sizes\n\n| File | kB |\n| - | - |\n| main | ${40 + i} |\n`,
}));

function toPage({ version, notes }) {
  const headings = marked.lexer(notes).filter((token) => token.type === 'heading');
  return {
    path: `releases/${version}.html`,
    contents: headings.map((heading) => heading.text),
    html: `<h1>${version}</h1>\n${marked.parse(notes)}`,
  };
}

// parallel
const pages = releases.map(toPage);

console.log(pages.length, digest(pages));
