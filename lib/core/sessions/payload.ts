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

export function sessionOf({ sub, claims, exp }: SessionPayload): Session {
  return { user: sub, claims, expiresAt: toIso(exp * 1000) };
}
