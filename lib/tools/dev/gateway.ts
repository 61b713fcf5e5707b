import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { errorReply } from '../../base/errors';
import { splitOnce } from '../../base/text';
import type { Settings } from '../../core/settings/settings';
import { demoApp } from './demo-app';
import { json, type LocalReply, type LocalRequest } from './http';
import { createDevRoutes, type DevParts } from './routes';
import type { Answer } from './server';
import { fromApiResult, toApiEvent } from './stand-ins/api-gateway';
import { type AwsCall, asAwsCall, type StandIn, unsupported } from './stand-ins/aws-call';

/** Sees each AWS call, and may delay it, answer it itself, or return undefined to lose the reply. */
export type Intercept = (call: AwsCall, pass: () => Promise<LocalReply>) => Promise<LocalReply | undefined>;

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\]|[\w.-]+\.localhost)(:\d+)?$/i;

/** The inbox holds working links, so a web page must not reach it, by a form or by pointing its own name here. */
function isFromThisMachine({ method, headers: { host = '', origin } }: LocalRequest): boolean {
  return LOOPBACK_HOST.test(host) && (method === 'GET' || origin === undefined || origin === `http://${host}`);
}

const forbidden = () =>
  json(403, errorReply('forbidden', 'This route answers only at 127.0.0.1 or localhost, and not to other sites.'));

export function awsGateway(
  standIns: ReadonlyMap<string, StandIn>,
  intercept: Intercept | undefined,
  otherwise: Answer,
): Answer {
  return async (request) => {
    const call = asAwsCall(request);
    if (!call) return otherwise(request);
    if (!isFromThisMachine(request)) return forbidden();
    const pass = async () => (standIns.get(call.service) ?? unsupported)(call);
    return intercept ? intercept(call, pass) : pass();
  };
}

/** The API under `basePath`, the tools under `/dev`, and the demo app everywhere else. */
export function siteGateway(settings: Settings, parts: DevParts): Answer {
  const devRoutes = createDevRoutes(parts);
  const api = async (request: LocalRequest) =>
    fromApiResult((await parts.invoke('autologin', toApiEvent(request))) as APIGatewayProxyStructuredResultV2);
  return async (request) => {
    const path = `${splitOnce(request.url, '?')[0]}/`;
    if (path.startsWith(`${settings.basePath}/`)) return api(request);
    if (path.startsWith('/dev/')) return isFromThisMachine(request) ? devRoutes(request) : forbidden();
    return demoApp(request, settings, api);
  };
}
