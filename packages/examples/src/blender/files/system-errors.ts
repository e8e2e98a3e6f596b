import { getSystemErrorMap } from 'node:util';

/** The system's words for a failed file call, such as "permission denied". Rethrows any other. */
export function systemReason(error: unknown): string {
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  if (reason === undefined) throw error;
  return reason;
}
