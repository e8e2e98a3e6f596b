/** What this thread does with the nodes in its inbox. */
import { Mail, drainInbox } from '../pool/inbox';
import { watchFailure } from './unobserved';

let hostJob: ((job: number) => void) | undefined;

/** A worker calls this as it starts. No job is ever posted to the root thread. */
export function acceptPostedJobs(host: (job: number) => void): void {
  hostJob = host;
}

function receiveUnsolicited(mail: number, subject: number): void {
  if (mail === Mail.failure) watchFailure(subject);
  else if (mail === Mail.job) hostJob!(subject);
}

/** Runs the handlers of the posted nodes, oldest first. */
export function deliverMail(): void {
  drainInbox(receiveUnsolicited);
}
