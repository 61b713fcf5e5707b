import { isUtf8 } from 'node:buffer';
import { describeError, errorField, errorReply } from '../../../base/errors';
import { parseObject } from '../../../base/json';
import { splitOnce } from '../../../base/text';
import type { LocalName } from '../functions';
import { json, type LocalReply, type LocalRequest } from '../http';
import { gallery } from './gallery';
import { consoleState, deadLetterOf, isAddressedTo } from './lists';
import { DEV_PAGE } from './page';
import type { ConsoleParts } from './parts';

type Route = (query: URLSearchParams, body: Buffer, parts: ConsoleParts) => LocalReply | Promise<LocalReply>;

/** Returns the message's id, by which `outcomes` knows it. */
export async function enqueueJob(
  MessageBody: string,
  isUrgent: boolean,
  { callAws, manifest, outcomes }: ConsoleParts,
): Promise<string> {
  const QueueUrl = isUrgent ? manifest.urgentQueueUrl : manifest.queueUrl;
  const { MessageId } = await callAws<{ MessageId: string }>('sqs', 'SendMessage', { QueueUrl, MessageBody });
  outcomes.follow(MessageId, MessageBody);
  return MessageId;
}

const enqueue: Route = async (query, body, parts) => {
  if (body.length === 0 || !isUtf8(body))
    return json(400, errorReply('invalid-input', 'SQS takes only a body of UTF-8 text that is not empty.'));
  try {
    return json(202, { messageId: await enqueueJob(body.toString(), query.has('urgent'), parts) });
  } catch (error) {
    return json(400, errorReply('invalid-input', `SQS refused the message. ${describeError(error)}`));
  }
};

function invoking(name: LocalName): Route {
  return (_, body, { invoke }) => {
    const event = parseObject(body.toString());
    if (!event) return json(400, errorReply('invalid-input', 'The body must be one JSON object.'));
    return invoke(name, event).then(
      (reply) => json(200, reply),
      (error: unknown) => json(502, errorReply('unavailable', errorField(error, 'message'))),
    );
  };
}

const deleteMessages: Route = (query, _, { inbox }) => {
  const [isDeleted, before] = [isAddressedTo(query.get('to')), inbox.splice(0)];
  for (const message of before) if (!isDeleted(message)) inbox.push(message);
  return json(200, { deleted: before.length - inbox.length });
};

const listDeadLetters: Route = (_query, _body, { peek, manifest }) =>
  json(
    200,
    peek(manifest.deadLetterQueueUrl)
      .map(deadLetterOf)
      .map(({ body, reason }) => ({ body, reason })),
  );

const ROUTES = new Map<string, Route>([
  ['GET /dev', () => DEV_PAGE],
  ['GET /dev/gallery', (query, _, { settings }) => gallery(query, settings)],
  ['POST /dev/jobs', enqueue],
  ['GET /dev/inbox.json', (query, _, { inbox }) => json(200, inbox.filter(isAddressedTo(query.get('to'))))],
  ['DELETE /dev/inbox.json', deleteMessages],
  ['GET /dev/dead-letters.json', listDeadLetters],
  ['GET /dev/events.json', (_query, _body, { published }) => json(200, published)],
  ['POST /dev/links', invoking('createLinks')],
  ['POST /dev/login-requests', invoking('requestLogin')],
  ['POST /dev/manage', invoking('manage')],
]);

/** Only the page calls these. */
const PAGE_ROUTES = new Map<string, Route>([
  ['GET /dev/console.json', (query, _, parts) => json(200, consoleState(query, parts))],
  ['GET /dev/outcome.json', (query, _, { outcomes }) => json(200, outcomes.of(query.get('id') ?? ''))],
]);

function routeFor({ method, url }: LocalRequest): Route | undefined {
  const name = `${method} ${splitOnce(url, '?')[0].replace(/\/$/, '')}`;
  return ROUTES.get(name) ?? PAGE_ROUTES.get(name);
}

export const isConsoleRoute = (request: LocalRequest) => routeFor(request) !== undefined;

export function answerConsole(request: LocalRequest, parts: ConsoleParts): ReturnType<Route> {
  const route = routeFor(request);
  return route
    ? route(new URLSearchParams(splitOnce(request.url, '?')[1]), request.body, parts)
    : json(404, errorReply('not-found', `The routes are: ${[...ROUTES.keys()].join(', ')}.`));
}
