import { errorReply } from '../../base/errors';
import { splitOnce } from '../../base/text';
import type { Settings } from '../../core/settings/settings';
import { demoApp } from './demo-app';
import { json, type LocalReply, type LocalRequest } from './http';
import { createDevRoutes, type DevParts } from './routes';
import type { Answer } from './server';
import { type AwsCall, asAwsCall } from './stand-ins/aws-call';

/** Sees each AWS call, and may delay it, answer it itself, or return undefined to lose the reply. */
export type Intercept = (call: AwsCall, pass: () => Promise<LocalReply>) => Promise<LocalReply | undefined>;

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\]|[\w.-]+\.localhost)(:\d+)?$/i;

/** The inbox holds working links, so a web page must not reach it, by a form or by pointing its own name here. */
function isFromThisMachine({ method, headers: { host = '', origin } }: LocalRequest): boolean {
  return LOOPBACK_HOST.test(host) && (method === 'GET' || origin === undefined || origin === `http://${host}`);
}

const forbidden = () =>
  json(403, errorReply('forbidden', 'This route answers only at 127.0.0.1 or localhost, and not to other sites.'));

export type Api = (request: LocalRequest) => Promise<LocalReply>;

export function awsGateway(answerCall: (call: AwsCall) => Promise<LocalReply | undefined>, otherwise: Answer): Answer {
  return async (request) => {
    const call = asAwsCall(request);
    if (!call) return otherwise(request);
    return isFromThisMachine(request) ? answerCall(call) : forbidden();
  };
}

/** The API under `basePath` and earlier base paths, the tools under `/dev`, and the demo app everywhere else. */
export function siteGateway(settings: Settings, api: Api, parts: DevParts): Answer {
  const devRoutes = createDevRoutes(parts);
  return async (request) => {
    const path = `${splitOnce(request.url, '?')[0]}/`;
    if ([settings, ...settings.previousLinkBases].some(({ basePath }) => path.startsWith(`${basePath}/`)))
      return api(request);
    if (path.startsWith('/dev/')) return isFromThisMachine(request) ? devRoutes(request) : forbidden();
    return demoApp(request, settings, api);
  };
}
