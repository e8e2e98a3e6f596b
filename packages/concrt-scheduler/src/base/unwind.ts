import { ConcurrencyError } from './errors';

/** Unwinds a task whose scope was canceled. The runtime catches it; user code lets it pass. */
export class CancellationUnwind extends ConcurrencyError {
  override readonly code = 'canceling';

  constructor() {
    super('The enclosing task group was canceled. Let this error pass: its wait absorbs it.');
  }
}
