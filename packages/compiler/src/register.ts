/** `node --import @concrt/compiler/register app.js` compiles a program's own files as they load. */
import { notePreload } from '@concrt/scheduler/compiler';
import { hookNode } from './loading/node';

notePreload(__filename);
hookNode();
