import type { LinkContext } from '../links/authenticate';
import { findRevocation, type Revocable, revocationKeys } from '../links/revocation';
import { type RowKey, type Rows, row, rowKind } from '../ports/table';
import { cookieValues } from './cookie';
import type { SessionPayload } from './payload';
import { openSession } from './token';

const endedKey = rowKind<{ readonly atMs: number }>('ended');

function linkOf(session: SessionPayload): Revocable {
  return {
    id: session.link_id,
    user: session.sub,
    issuedAtMs: session.link_issued_ms,
    firstLinkId: session.first_link_id,
  };
}

/** The authentic, unexpired sessions in a Cookie header. */
export async function offeredSessions(
  cookieHeader: string,
  { keys, settings, nowMs }: LinkContext,
): Promise<SessionPayload[]> {
  const tokens = cookieValues(cookieHeader, settings);
  if (tokens.length === 0) return [];
  const ring = await keys.ring();
  return tokens.flatMap((token) => openSession(token, ring, settings, nowMs()) ?? []);
}

export function sessionKeys(sessions: readonly SessionPayload[]): RowKey[] {
  return sessions.flatMap((session) => [endedKey(session.jti), ...revocationKeys(linkOf(session))]);
}

/** `rows` must have been read with `sessionKeys`. */
export function firstLive(sessions: readonly SessionPayload[], rows: Rows): SessionPayload | undefined {
  return sessions.find((session) => !rows.get(endedKey(session.jti)) && !findRevocation(linkOf(session), rows));
}

export async function liveSession(cookieHeader: string, context: LinkContext): Promise<SessionPayload | undefined> {
  const sessions = await offeredSessions(cookieHeader, context);
  return firstLive(sessions, await context.table.read(sessionKeys(sessions)));
}

export function endSessions(sessions: readonly SessionPayload[], { table, nowMs }: LinkContext): Promise<void> {
  return table.write(sessions.map(({ jti, exp }) => row(endedKey(jti), { atMs: nowMs() }, exp * 1000)));
}
