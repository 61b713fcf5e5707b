import { createLinkContext } from '../../lib/aws/link-context';
import type { Queues } from '../../lib/aws/queues';
import { createHandler } from './handler';

const context = createLinkContext(process.env);
let queues: Queues | undefined;

export const handler = createHandler({
  ...context,
  enqueueUrgent: async (body) => {
    // Only a resend needs SQS, so no other click waits for its client to load.
    queues ??= (await import('../../lib/aws/queues')).createQueues();
    await queues.enqueue(context.deployment.urgentQueueUrl, body);
  },
});
