/** The entry file of a worker thread. */
import { runWorker } from './execution/worker';
import './index';
import { skipFlagWarnings } from './platform/flags';

skipFlagWarnings();
runWorker();
