import { Handle } from '../marshal/handle';

/** The base of a class that stands for a future. A future's body can return one, to end with it. */
export abstract class FutureHandle extends Handle {}
