import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { marked } from 'marked';
import { digest } from './lib/digest.cjs';

const server = createServer(async (incoming, response) => {
  const { theme, drafts } = await json(incoming);
  // parallel async
  const previews = drafts.map((draft) => `<div class="${theme}">${marked.parse(draft)}</div>`);
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify(previews));
});
await once(server.listen(0, '127.0.0.1'), 'listening');

async function preview(theme) {
  const drafts = Array.from({ length: 20 }, (_, i) => `# Draft ${i}\n\nIn the *${theme}* theme.`);
  const { port } = server.address();
  const outgoing = request({ host: '127.0.0.1', port, method: 'POST', agent: false });
  const [response] = await once(outgoing.end(JSON.stringify({ theme, drafts })), 'response');
  return text(response);
}

const answers = await Promise.all([preview('light'), preview('dark'), preview('sepia')]);
server.close();
console.log(answers.length, digest(answers));
