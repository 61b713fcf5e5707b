import { parseObject } from '../../base/json';
import { type CookieScope, cookieValues } from './cookie';
import { isSessionPayload } from './payload';

/** The two headers that can carry a session. */
export interface Credentials {
  readonly cookieHeader: string;
  readonly headers?: { readonly authorization?: string | undefined } | undefined;
}

/** What a token says of itself, before anyone has checked it. */
function unverifiedPayload(token: string) {
  return parseObject(Buffer.from(token.split('.', 2)[1] ?? '', 'base64url').toString());
}

/**
 * The tokens to try, in order. A bearer that looks like ours stands alone, so that a cookie never answers for a dead
 * token. Any other Authorization header is the app's own business.
 */
export function offeredTokens({ cookieHeader, headers }: Credentials, scope: CookieScope): string[] {
  const bearer = /^\s*bearer\s+(\S+)\s*$/i.exec(headers?.authorization ?? '')?.[1];
  return bearer && isSessionPayload(unverifiedPayload(bearer)) ? [bearer] : cookieValues(cookieHeader, scope);
}
