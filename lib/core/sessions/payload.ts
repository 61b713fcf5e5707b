import { isObject } from '../../base/json';
import { toIso } from '../../base/time';
import type { Claims } from '../links/link';

/** What the person proved: that they hold a link, or a code. */
export type LoginMethod = 'link' | 'otp';

/** The cookie's JWT. Apps in any language read these names. */
export interface SessionPayload {
  readonly iss: string;
  readonly aud: string;
  readonly sub: string;
  readonly iat: number;
  readonly exp: number;
  readonly jti: string;
  readonly amr: readonly string[];
  readonly claims: Claims;
  readonly link_id: string;
  readonly link_issued_ms?: number | undefined;
  readonly first_link_id?: string | undefined;
  readonly campaign?: string | undefined;
  /** Whoever accepts this token must ask `-/session` whether it still stands. */
  readonly strict?: true | undefined;
}

export interface Session {
  readonly user: string;
  readonly claims: Claims;
  /** ISO 8601. */
  readonly expiresAt: string;
}

/** For a payload whose signature has verified. */
export function isSessionPayload(value: unknown): value is SessionPayload {
  if (!isObject(value) || typeof value.exp !== 'number' || !isObject(value.claims)) return false;
  return [value.sub, value.jti, value.link_id].every((field) => typeof field === 'string');
}

/** Who may have issued a session: today's `linkBase`, then earlier ones. */
export interface Issuers {
  readonly linkBase: string;
  readonly appOrigin: string;
  readonly previousLinkBases: readonly { readonly linkOrigin: string; readonly linkBase: string }[];
}

/** A session from before a move names the old base, and the old origin if the app was served there too. */
export function isIssuedBy({ iss, aud }: SessionPayload, { linkBase, appOrigin, previousLinkBases }: Issuers): boolean {
  if (iss === linkBase) return aud === appOrigin;
  return previousLinkBases.some((base) => iss === base.linkBase && (aud === appOrigin || aud === base.linkOrigin));
}

export function sessionOf({ sub, claims, exp }: SessionPayload): Session {
  return { user: sub, claims, expiresAt: toIso(exp * 1000) };
}
