import { marked } from 'marked';

export function render(page: string): string {
  return marked.parse(page, { async: false });
}

/** piscina's task. */
export default (pages: string[]): string[] => pages.map(render);
