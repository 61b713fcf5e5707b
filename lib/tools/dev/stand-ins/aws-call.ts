import { splitOnce } from '../../../base/text';
import { json, type LocalReply, type LocalRequest } from '../http';

export interface AwsCall extends LocalRequest {
  /** The access key id: a function's name, when one of ours is calling. */
  readonly caller: string;
  readonly service: string;
  readonly operation: string;
}

export type StandIn = (call: AwsCall) => LocalReply | Promise<LocalReply>;

const REST_OPERATIONS: readonly (readonly [RegExp, string])[] = [
  [/^\/v2\/email\/outbound-emails$/, 'SendEmail'],
  [/^\/v2\/email\/account$/, 'GetAccount'],
  [/\/invocations$/, 'Invoke'],
];

/** Each of AWS's three protocols names the operation in its own place. */
function operationOf({ headers, url, body }: LocalRequest): string {
  const target = headers['x-amz-target'];
  if (typeof target === 'string') return splitOnce(target, '.')[1];
  const rest = REST_OPERATIONS.find(([path]) => path.test(splitOnce(url, '?')[0]));
  return rest?.[1] ?? new URLSearchParams(body.toString()).get('Action') ?? '';
}

/** A request from an AWS SDK names its service in its signature, so one port can serve them all. */
export function asAwsCall(request: LocalRequest): AwsCall | undefined {
  const [, caller, service] =
    /^AWS4-HMAC-SHA256 Credential=([^/]+)\/[^/]+\/[^/]+\/([^/]+)\//.exec(request.headers.authorization ?? '') ?? [];
  return caller && service ? { ...request, caller, service, operation: operationOf(request) } : undefined;
}

export function awsError(status: number, name: string, message: string): LocalReply {
  return json(status, { __type: name, message }, { 'x-amzn-errortype': name });
}

export function unsupported({ service, operation }: AwsCall): LocalReply {
  return awsError(400, 'UnknownOperationException', `autologin dev has no stand-in for ${service}:${operation}.`);
}

/** A reply in the Query protocol of SNS and CloudFormation. */
export function queryReply({ operation }: AwsCall, resultXml: string): LocalReply {
  const body = `<${operation}Response><${operation}Result>${resultXml}</${operation}Result></${operation}Response>`;
  return { status: 200, headers: { 'content-type': 'text/xml' }, body };
}
