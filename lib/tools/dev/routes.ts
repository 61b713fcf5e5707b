import { isUtf8 } from 'node:buffer';
import { describeError, errorField, errorReply } from '../../base/errors';
import { parseObject } from '../../base/json';
import { splitOnce } from '../../base/text';
import { reasonOfDeadLetter } from '../../core/jobs/envelope';
import type { FunctionName, Manifest } from '../../core/settings/deployment';
import { json, type LocalReply, type LocalRequest } from './http';
import type { InboxMessage } from './inbox';
import { DEV_PAGE } from './page';
import type { CallAws } from './stand-ins/aws-call';
import type { Sqs } from './stand-ins/sqs';

export interface DevParts {
  readonly manifest: Manifest;
  readonly callAws: CallAws;
  readonly inbox: readonly InboxMessage[];
  readonly peek: Sqs['peek'];
  readonly invoke: (name: FunctionName, event: unknown) => Promise<unknown>;
}

type DevRoute = (request: LocalRequest) => LocalReply | Promise<LocalReply>;

async function enqueue({ url, body }: LocalRequest, { callAws, manifest }: DevParts): Promise<LocalReply> {
  if (body.length === 0 || !isUtf8(body))
    return json(400, errorReply('invalid-input', 'SQS takes only a body of UTF-8 text that is not empty.'));
  const QueueUrl = new URLSearchParams(splitOnce(url, '?')[1]).has('urgent')
    ? manifest.urgentQueueUrl
    : manifest.queueUrl;
  try {
    const { MessageId } = await callAws<{ MessageId: string }>('sqs', 'SendMessage', {
      QueueUrl,
      MessageBody: body.toString(),
    });
    return json(202, { messageId: MessageId });
  } catch (error) {
    return json(400, errorReply('invalid-input', `SQS refused the message. ${describeError(error)}`));
  }
}

async function invokeWith(name: FunctionName, { body }: LocalRequest, { invoke }: DevParts): Promise<LocalReply> {
  const event = parseObject(body.toString());
  if (!event) return json(400, errorReply('invalid-input', 'The body must be one JSON object.'));
  return invoke(name, event).then(
    (reply) => json(200, reply),
    (error: unknown) => json(502, errorReply('unavailable', errorField(error, 'message'))),
  );
}

async function deadLetters({ peek, manifest }: DevParts): Promise<LocalReply> {
  const letters = peek(manifest.deadLetterQueueUrl);
  return json(
    200,
    letters.map(({ body, messageAttributes }) => ({
      body,
      reason: reasonOfDeadLetter(body, messageAttributes?.reason?.StringValue),
    })),
  );
}

export function createDevRoutes(parts: DevParts): DevRoute {
  const routes = new Map<string, DevRoute>([
    ['GET /dev', () => DEV_PAGE],
    ['POST /dev/jobs', (request) => enqueue(request, parts)],
    ['GET /dev/inbox.json', () => json(200, parts.inbox)],
    ['GET /dev/dead-letters.json', () => deadLetters(parts)],
    ['POST /dev/links', (request) => invokeWith('createLinks', request, parts)],
    ['POST /dev/login-requests', (request) => invokeWith('requestLogin', request, parts)],
    ['POST /dev/manage', (request) => invokeWith('manage', request, parts)],
  ]);
  return (request) => {
    const route = routes.get(`${request.method} ${splitOnce(request.url, '?')[0].replace(/\/$/, '')}`);
    return route
      ? route(request)
      : json(404, errorReply('not-found', `The routes are: ${[...routes.keys()].join(', ')}.`));
  };
}
