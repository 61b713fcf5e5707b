// Tickets and help tokens are random, and mean something only through their rows. Neither can pass for a session.
import { randomBytes } from 'node:crypto';
import { hashId } from '../../base/ids';
import { DAY_MS } from '../../base/time';
import type { LinkContext } from '../links/authenticate';
import { readRow, row, rowKind } from '../ports/table';
import { findKey } from '../signing/key-ring';
import type { Arrival } from './visit';

interface TokenRow extends Arrival {
  readonly untilMs: number;
  /** Dropping this key ends the token. */
  readonly keyId: string;
}

const KINDS = {
  ticket: { keyOf: rowKind<TokenRow>('ticket'), lifetimeMs: 60_000 },
  help: { keyOf: rowKind<TokenRow>('help'), lifetimeMs: DAY_MS },
};
type TokenKind = keyof typeof KINDS;

export async function issueToken(
  kind: TokenKind,
  { link, status, destination }: Arrival,
  { keys, table, nowMs }: LinkContext,
): Promise<string> {
  const token = randomBytes(32).toString('hex');
  const untilMs = nowMs() + KINDS[kind].lifetimeMs;
  const keyId = link.keyId ?? (await keys.ring()).signing.id;
  await table.write([
    row(KINDS[kind].keyOf(hashId(kind, token)), { link, status, destination, untilMs, keyId }, untilMs),
  ]);
  return token;
}

export async function openToken(
  kind: TokenKind,
  token: unknown,
  { keys, table, nowMs }: LinkContext,
): Promise<(TokenRow & { id: string }) | undefined> {
  if (typeof token !== 'string' || !/^[0-9a-f]{64}$/.test(token)) return undefined;
  const id = hashId(kind, token);
  const [stored, ring] = await Promise.all([readRow(table, KINDS[kind].keyOf(id)), keys.ring()]);
  return stored && nowMs() <= stored.untilMs && findKey(ring, stored.keyId) ? { ...stored, id } : undefined;
}
