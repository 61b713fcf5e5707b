import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import type { HttpRequest, LoginContext } from '../../lib/core/login/http';
import { respond } from '../../lib/core/login/router';

/** Our forms and tickets are far smaller, and API Gateway lets 10 MB through. */
const MAX_BODY_LENGTH = 8192;

/** A named stage is put in front of the path, even behind a custom domain. */
function withoutStage(path: string, stage: string, basePath: string): string {
  const rest = path.startsWith(`/${stage}/`) ? path.slice(stage.length + 1) : path;
  return path.startsWith(`${basePath}/`) && !rest.startsWith(`${basePath}/`) ? path : rest;
}

function requestOf(event: APIGatewayProxyEventV2, basePath: string): HttpRequest {
  const { http, stage } = event.requestContext;
  const headers = event.headers ?? {};
  const body = event.body && event.body.length <= MAX_BODY_LENGTH ? event.body : '';
  return {
    method: http.method,
    path: withoutStage(event.rawPath, stage, basePath),
    query: event.rawQueryString ?? '',
    headers,
    cookieHeader: event.cookies?.join('; ') ?? '',
    body: event.isBase64Encoded ? Buffer.from(body, 'base64').toString() : body,
    visitor: { ip: http.sourceIp, forwardedFor: headers['x-forwarded-for'], userAgent: http.userAgent },
  };
}

export function createHandler(context: LoginContext) {
  return async (event: APIGatewayProxyEventV2): Promise<APIGatewayProxyStructuredResultV2> => {
    const { status, headers, cookie, body } = await respond(requestOf(event, context.settings.basePath), context);
    return { statusCode: status, headers, body, ...(cookie && { cookies: [cookie] }) };
  };
}
