import { registerOwnModule } from './marshal/locator';

export { capture } from './closure/capture';
export * from './errors';
export { sharedArray, type ElementOf, type TypedArrayClass } from './memory/shared-array';

registerOwnModule(__filename);
