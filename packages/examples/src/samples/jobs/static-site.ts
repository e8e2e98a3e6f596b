// Renders a FOLDER of Markdown as a site with an index, in FOLDER-site.
import { marked } from 'marked';
import { everywhere, parallel } from '@concrt/ppl';
import { fileArgument } from '../support/file-argument';
import { BAD_FILE, exampleFolder, filesIn, readText, writeInto } from '../support/folder-job';
import { quit } from '../support/quit';

const MARKDOWN = /\.(md|markdown)$/i;

// Each thread has its own marked, so each must be told to point links at the pages.
everywhere(() =>
  marked.use({
    walkTokens(token) {
      if (token.type === 'link' && !token.href.includes('://'))
        token.href = token.href.replace(/\.(md|markdown)(?=#|$)/i, '.html');
    },
  }),
);

const escaped = (text: string): string =>
  text.replace(/[&<"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const pageOf = (title: string, body: string): string =>
  `<!doctype html>\n<meta charset="utf-8">\n<title>${escaped(title)}</title>\n${body}`;

const source =
  fileArgument() ??
  exampleFolder(200, (n) => [
    `page-${n}.md`,
    `# Page ${n}\n\nOn to [the next](page-${(n % 200) + 1}.md).`,
  ]);
const site = `${source}-site`;

async function build(): Promise<void> {
  const pages = await parallel(filesIn(source, MARKDOWN, 'Markdown'))
    .map(async (name) => {
      const text = await readText(`${source}/${name}`);
      const title = /^# +(.+)/m.exec(text)?.[1] ?? name;
      const path = name.replace(MARKDOWN, '.html');
      writeInto(site, path, pageOf(title, await marked.parse(text)));
      return { title, path };
    })
    .toArrayAsync();
  const links = pages.map(
    ({ title, path }) => `<li><a href="${encodeURI(path)}">${escaped(title)}</a>`,
  );
  if (!pages.some(({ path }) => path === 'index.html'))
    writeInto(site, 'index.html', pageOf('Index', `<ul>\n${links.join('\n')}\n</ul>\n`));
  console.log(`${pages.length} pages, from "${pages[0].title}" on, are in ${site}`);
}

build().catch((error: Error) => quit(error.message, BAD_FILE));
