/** The entry file of a worker thread. */
import '../index';
import { contextId, words } from '../memory/arena';
import { LIFE, Life, contextBase } from '../memory/layout';
import { prepareToPrint } from '../memory/printing';
import { serve } from './join';

prepareToPrint();
Atomics.store(words, contextBase(contextId) + LIFE, Life.running);
serve();
