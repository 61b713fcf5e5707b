import { createLinkContext } from '../../lib/aws/link-context';
import { createQueues } from '../../lib/aws/queues';
import { createSend } from '../../lib/senders/senders';
import { createHandler } from './handler';

const context = createLinkContext(process.env);

export const handler = createHandler({ ...context, queues: createQueues(), send: createSend(context.settings) });
