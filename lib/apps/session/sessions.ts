import { createRemoteJWKSet, errors, type JWTVerifyGetKey, jwtVerify } from 'jose';
import { AutologinError } from '../../base/errors';
import { trimEnd } from '../../base/text';
import { cookieName } from '../../core/sessions/cookie';
import { offeredTokens } from '../../core/sessions/offered';
import {
  type Issuers,
  isIssuedBy,
  isSessionPayload,
  type Session,
  type SessionPayload,
  sessionOf,
} from '../../core/sessions/payload';
import { JWKS_MAX_AGE_SEC } from '../../core/signing/cache-times';
import { type CookieSource, credentialsOf } from './cookie-source';
import { type MiddlewareOptions, middleware, type SessionMiddleware } from './middleware';
import { type Redemption, redeem } from './redeem';
import { askService, TIMEOUT_MS, unavailable } from './service';

export interface SessionsOptions {
  /** `linkOrigin` + `basePath`, such as `https://example.com/autologin`. Only its sessions are accepted. */
  readonly baseUrl: string;
  /** The stack's `appUrl`. @default - the origin of `baseUrl` */
  readonly appUrl?: string | undefined;
  /** The stack's `cookieDomain`, which changes the cookie's name. */
  readonly cookieDomain?: string | undefined;
  /** The stack's `cookieName`. @default 'autologin' */
  readonly cookieName?: string | undefined;
  /** What `baseUrl` was before a move. Sessions from then are accepted too. */
  readonly previousBaseUrls?: readonly string[] | undefined;
  /** Also ask `-/session` on every check, which sees revocation and logout. Always on for a `strict` stack. @default false */
  readonly checkRevocation?: boolean | undefined;
  /** Where this server reaches the API, if not at `baseUrl`. */
  readonly serviceUrl?: string | undefined;
}

/** A call throws an `AutologinError` with code `unavailable` when it needs the API and gets no answer. */
export interface Sessions {
  /** Null when nobody is logged in. */
  verify(source: CookieSource): Promise<Session | null>;
  /** For Express and Connect: sets `request.autologin`. */
  middleware(options?: MiddlewareOptions): SessionMiddleware;
  /** Trades a handoff ticket for its user, once. */
  redeem(ticket: unknown): Promise<Redemption>;
  /** Whether the login behind a redeemed `token` still stands. False once it is revoked, ended, or past `sessionLifetime`. */
  isLive(token: unknown): Promise<boolean>;
}

function readUrl(name: string, text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new AutologinError('invalid-options', `${name} must be an absolute http(s) URL.`);
}

const withoutEndSlash = ({ origin, pathname }: URL) => origin + trimEnd(pathname, '/');

/** Keeps "no such key", which is an answer, apart from "no key set", which is an outage. */
function remoteKeys(url: string): JWTVerifyGetKey {
  const options = { cacheMaxAge: JWKS_MAX_AGE_SEC * 1000, cooldownDuration: 10_000, timeoutDuration: TIMEOUT_MS };
  const keys = createRemoteJWKSet(new URL(url), options);
  return (header, token) =>
    keys(header, token).catch((error: unknown) => {
      const isAnswer = error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys;
      throw isAnswer ? error : unavailable(url, error);
    });
}

export function createSessions(options: SessionsOptions): Sessions {
  const base = readUrl('baseUrl', options.baseUrl);
  const service = withoutEndSlash(readUrl('serviceUrl', options.serviceUrl ?? options.baseUrl));
  const issuers: Issuers = {
    linkBase: withoutEndSlash(base),
    appOrigin: readUrl('appUrl', options.appUrl ?? base.origin).origin,
    previousLinkBases: (options.previousBaseUrls ?? [])
      .map((text) => readUrl('previousBaseUrls', text))
      .map((url) => ({ linkOrigin: url.origin, linkBase: withoutEndSlash(url) })),
  };
  const scope = { linkOrigin: base.origin, cookieDomain: options.cookieDomain, cookieName: options.cookieName };
  const keys = remoteKeys(`${service}/-/jwks.json`);

  async function open(token: string): Promise<SessionPayload | null> {
    try {
      const { payload } = await jwtVerify(token, keys, { algorithms: ['ES256'] });
      return isSessionPayload(payload) && isIssuedBy(payload, issuers) ? payload : null;
    } catch (error) {
      if (error instanceof AutologinError) throw error;
      return null;
    }
  }

  async function isLive(token: unknown): Promise<boolean> {
    if (typeof token !== 'string' || !/^[\w.-]{1,5000}$/.test(token)) return false;
    // The cookie is for a stack that has not been upgraded to take bearers, and for a proxy that drops them.
    const headers = { authorization: `Bearer ${token}`, cookie: `${cookieName(scope)}=${token}` };
    return (await askService(`${service}/-/session`, { headers }, [200, 401])).status === 200;
  }

  async function verify(source: CookieSource): Promise<Session | null> {
    for (const token of offeredTokens(credentialsOf(source), scope)) {
      const session = await open(token);
      const mustAsk = options.checkRevocation || session?.strict;
      if (session && (!mustAsk || (await isLive(token)))) return sessionOf(session);
    }
    return null;
  }

  return {
    verify,
    isLive,
    middleware: (how) => middleware(verify, how),
    redeem: (ticket) => redeem(`${service}/-/redeem`, ticket),
  };
}
