import type { APIGatewayRequestAuthorizerEventV2, APIGatewaySimpleAuthorizerResult } from 'aws-lambda';
import type { LinkContext } from '../../lib/core/links/authenticate';
import { liveSession } from '../../lib/core/sessions/live';
import { type Session, sessionOf } from '../../lib/core/sessions/payload';

/** API Gateway reserves the name `claims` in a context and may replace its value, so they go under a second name too. */
type AuthorizerContext = Session & { readonly linkClaims: Session['claims'] };

/** An outage throws, and API Gateway answers 500: a 403 would tell the app that the person had logged out. */
export function createHandler(context: LinkContext) {
  return async (
    event: Partial<APIGatewayRequestAuthorizerEventV2>,
  ): Promise<APIGatewaySimpleAuthorizerResult & { context?: AuthorizerContext }> => {
    const cookieHeader = event.cookies?.join('; ') ?? event.headers?.cookie ?? event.identitySource?.[0] ?? '';
    const session = await liveSession({ cookieHeader, headers: event.headers }, context);
    return session
      ? { isAuthorized: true, context: { ...sessionOf(session), linkClaims: session.claims } }
      : { isAuthorized: false };
  };
}
