import { CaptureWriteError } from '../base/errors';

/** Says why a value cannot travel, and the cure. Whoever knows the way to it words the error. */
export class Refusal extends Error {
  readonly reason: string;
  readonly cure: string;

  /**
   * @param message the reason, which follows "it", and then a sentence with the cure
   * @param mayBeOwn each thread could make its own, if its declaration can be found
   */
  constructor(
    message: string,
    readonly mayBeOwn = false,
  ) {
    super(message);
    [, this.reason, this.cure] = /^(.*?)\. (.*)$/s.exec(message)!;
  }
}

/** For `bind`, where the function is known to assign to nothing. */
export function refuseAssignment(name: string): CaptureWriteError {
  return new CaptureWriteError(
    `A work function writes to \`${name}\`, but only has a copy of it. Return the value instead.`,
  );
}
