import { replyOrRefusal } from '../../lib/aws/direct-invoke';
import { createLinkContext } from '../../lib/aws/link-context';
import { manage } from '../../lib/core/manage/manage';

const context = createLinkContext(process.env);

export const handler = (event: unknown) => replyOrRefusal(() => manage(event, context));
