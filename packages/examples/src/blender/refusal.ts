export const EXIT_CODES = { badFile: 1, badUsage: 2, pixelsDiffer: 3 } as const;

/** A failure to report in one line, without a stack trace. It names the cause and the cure. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT_CODES.badFile,
  ) {
    super(message);
  }
}
