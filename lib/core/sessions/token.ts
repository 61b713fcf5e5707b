import { sign, verify } from 'node:crypto';
import { parseObject } from '../../base/json';
import { toSec } from '../../base/time';
import type { AuthenticLink } from '../links/link';
import type { Settings } from '../settings/settings';
import type { Key, KeyRing } from '../signing/key-ring';
import { isIssuedBy, isSessionPayload, type LoginMethod, type SessionPayload } from './payload';

/** JWTs carry the two halves of an ECDSA signature side by side, not in DER. */
const dsaEncoding = 'ieee-p1363';

const encode = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url');
const headers = new WeakMap<Key, string>();

function headerOf(key: Key): string {
  const header = headers.get(key) ?? encode({ alg: 'ES256', typ: 'JWT', kid: key.id });
  headers.set(key, header);
  return header;
}

export function signSession(
  link: AuthenticLink,
  sessionId: string,
  key: Key,
  settings: Settings,
  nowMs: number,
  method: LoginMethod = 'link',
): string {
  const payload: SessionPayload = {
    iss: settings.linkBase,
    aud: settings.appOrigin,
    sub: link.user,
    iat: toSec(nowMs),
    exp: toSec(nowMs) + settings.sessionLifetimeSec,
    jti: sessionId,
    amr: [method],
    claims: link.claims,
    link_id: link.id,
    link_issued_ms: link.issuedAtMs,
    first_link_id: link.firstLinkId,
    campaign: link.campaign,
    strict: settings.strict || undefined,
  };
  const text = `${headerOf(key)}.${encode(payload)}`;
  return `${text}.${sign('sha256', Buffer.from(text), { key: key.sessionKeys().privateKey, dsaEncoding }).toString('base64url')}`;
}

/** The session in an authentic, unexpired token. Revocation is not checked here. */
export function openSession(
  token: string,
  ring: KeyRing,
  settings: Settings,
  nowMs: number,
): SessionPayload | undefined {
  const [, header, body = '', signature = ''] = /^([\w-]+)\.([\w-]{1,4096})\.([\w-]{86})$/.exec(token) ?? [];
  // The header is matched whole and never parsed, so it has no say in the algorithm.
  const key = ring.verifying.find((candidate) => headerOf(candidate) === header);
  if (!key) return undefined;
  const publicKey = { key: key.sessionKeys().publicKey, dsaEncoding } as const;
  if (!verify('sha256', Buffer.from(`${header}.${body}`), publicKey, Buffer.from(signature, 'base64url')))
    return undefined;

  const payload = parseObject(Buffer.from(body, 'base64url').toString());
  if (!isSessionPayload(payload)) return undefined;
  return isIssuedBy(payload, settings) && toSec(nowMs) < payload.exp ? payload : undefined;
}
