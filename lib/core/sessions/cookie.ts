import { splitOnce } from '../../base/text';

/** More than a host's own cookie and a few from parent domains is no browser's doing. */
const MAX_NAMESAKES = 4;

export interface CookieScope {
  readonly linkOrigin: string;
  readonly cookieDomain?: string | undefined;
  /** Without its prefix. */
  readonly cookieName?: string | undefined;
}

const isSecure = ({ linkOrigin }: CookieScope) => linkOrigin.startsWith('https:');

/** The prefix makes browsers refuse a namesake set over http or, for `__Host-`, by a sibling host. */
export function cookieName(scope: CookieScope): string {
  const name = scope.cookieName ?? 'autologin';
  if (!isSecure(scope)) return name;
  return scope.cookieDomain ? `__Secure-${name}` : `__Host-${name}`;
}

/** Lax, because a Strict cookie is not sent to the page that a click in webmail lands on. */
export function setCookie(token: string, maxAgeSec: number, scope: CookieScope): string {
  const domain = scope.cookieDomain ? `; Domain=${scope.cookieDomain}` : '';
  return `${cookieName(scope)}=${token}; Max-Age=${maxAgeSec}${domain}; Path=/; HttpOnly${isSecure(scope) ? '; Secure' : ''}; SameSite=Lax`;
}

/** Every value of our cookie in a Cookie header: a stale namesake must not hide the good one. */
export function cookieValues(header: string, scope: CookieScope): string[] {
  const name = cookieName(scope);
  if (!header.includes(name)) return [];
  // Only the padding that HTTP allows is removed: `trim()` would let a name with a leading no-break space pass for ours.
  const pairs = header.split(';').map((pair) => splitOnce(pair.replace(/^[ \t]+/, ''), '='));
  return pairs
    .filter(([found]) => found === name)
    .map(([, value]) => value.trim())
    .slice(0, MAX_NAMESAKES);
}
