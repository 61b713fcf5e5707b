import { randomUUID } from 'node:crypto';
import { unescape as percentDecode } from 'node:querystring';
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { splitOnce } from '../../../base/text';
import type { LocalReply, LocalRequest } from '../http';

/** Payload 2.0 as API Gateway builds it: the path decoded, cookies apart from the headers, and forms in base64. */
export function toApiEvent({
  method,
  url,
  headers: { cookie, ...others },
  body,
}: LocalRequest): APIGatewayProxyEventV2 {
  const [encodedPath, rawQueryString] = splitOnce(url, '?');
  const path = percentDecode(encodedPath);
  const headers = Object.fromEntries(Object.entries(others).map(([name, value]) => [name, String(value)]));
  const isBase64Encoded = body.length > 0 && !/^text\/|json|xml/.test(headers['content-type'] ?? '');
  const now = new Date();
  return {
    version: '2.0',
    routeKey: '$default',
    rawPath: path,
    rawQueryString,
    headers,
    ...(cookie && { cookies: cookie.split(/; */) }),
    ...(body.length > 0 && { body: body.toString(isBase64Encoded ? 'base64' : 'utf8') }),
    isBase64Encoded,
    requestContext: {
      accountId: '000000000000',
      apiId: 'local',
      domainName: headers.host ?? '',
      domainPrefix: 'local',
      http: { method, path, protocol: 'HTTP/1.1', sourceIp: '127.0.0.1', userAgent: headers['user-agent'] ?? '' },
      requestId: randomUUID(),
      routeKey: '$default',
      stage: '$default',
      time: now.toISOString(),
      timeEpoch: now.getTime(),
    },
  };
}

export function fromApiResult({
  statusCode = 200,
  headers = {},
  cookies = [],
  body = '',
}: APIGatewayProxyStructuredResultV2): LocalReply {
  const plain = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]));
  return { status: statusCode, headers: { ...plain, 'set-cookie': cookies }, body };
}
