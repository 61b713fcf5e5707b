import { createLinkContext } from '../../lib/aws/link-context';
import { createQueues } from '../../lib/aws/queues';
import { chooseSender } from '../../lib/senders/choose';
import { createHandler } from './handler';

const context = createLinkContext(process.env);
const senders = { email: chooseSender('email', context), sms: chooseSender('sms', context) };

export const handler = createHandler({ ...context, queues: createQueues(), senders });
