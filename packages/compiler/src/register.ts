/** `node --import @concrt/compiler/register app.js` compiles a program's own files as they load. */
import { notePreload } from '@concrt/scheduler/compiler';
import { hookBun } from './loading/bun';
import { reportImports } from './loading/deno';
import { hookNode } from './loading/node';

notePreload(__filename);
if (process.versions.bun) hookBun();
else hookNode();
if (process.versions.deno) reportImports();
