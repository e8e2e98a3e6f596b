/** `node --import @concrt/compiler/register app.js` compiles a program's own files as they load. */
/* eslint-disable @typescript-eslint/no-require-imports -- each runtime loads only its own */
const { bun, deno } = process.versions;

if (bun) (require('./loading/bun') as typeof import('./loading/bun')).hookBun();
else (require('./loading/node') as typeof import('./loading/node')).hookNode();
if (deno) (require('./loading/deno') as typeof import('./loading/deno')).reportImports();

export {};
