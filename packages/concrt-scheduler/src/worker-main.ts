/** The entry file of a worker thread. */
import './internal';
import { prepareToPrint } from './memory/printing';
import { serve } from './scheduling/serve';

prepareToPrint();
serve();
