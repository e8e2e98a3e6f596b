/** What this thread does with the nodes in its inbox. */
import { words } from '../memory/arena';
import { Mail, NODE, drainInbox } from '../pool/inbox';
import { watchFailure } from './unobserved';

let hostJob: ((job: number) => void) | undefined;

/** A worker calls this as it starts. No job is ever posted to the root thread. */
export function acceptPostedJobs(host: (job: number) => void): void {
  hostJob = host;
}

function receiveUnsolicited(node: number): void {
  if (words[node + NODE.mail] === Mail.failure) watchFailure(node);
  else if (words[node + NODE.mail] === Mail.job) hostJob!(words[node + NODE.subject]);
}

/** Runs the handlers of the posted nodes, oldest first. */
export function deliverMail(): void {
  drainInbox(receiveUnsolicited);
}
