/** The entry file of a worker thread. */
import { runWorker } from './execution/worker';
import './index';

runWorker();
