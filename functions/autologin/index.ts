import { createLinkContext } from '../../lib/aws/link-context';
import type { Queues } from '../../lib/aws/queues';
import { createHandler } from './handler';

const context = createLinkContext(process.env);
const { urgentQueueUrl, originSecret } = context.deployment;
let queues: Queues | undefined;

async function enqueueUrgent(body: string): Promise<void> {
  // Only a resend needs SQS, so no other click waits for its client to load.
  queues ??= (await import('../../lib/aws/queues')).createQueues();
  await queues.enqueue(urgentQueueUrl, body);
}

export const handler = createHandler({ ...context, enqueueUrgent }, originSecret);
