import { DAY_MS } from '../../base/time';
import { type Row, row, rowKind } from '../ports/table';
import { expiryMs, type StoredLink } from './link';

export interface Spending {
  /** A hash of the form's attempt id. */
  readonly attempt: string;
  readonly atMs: number;
}

export const linkRowKey = rowKind<StoredLink>('link');
export const spentRowKey = rowKind<Spending>('spent');

/**
 * How long a row outlives its link. Without its row a short link would say "invalid" where it should say "expired"
 * and lead on. Either margin is at least a session's longest life, so the link of any live session can be looked up.
 */
const AFTER_EXPIRY_MS = { short: 400 * DAY_MS, signed: 30 * DAY_MS };

export function linkRow(stored: StoredLink, sessionLifetimeSec: number): Row {
  const { link, resend } = stored;
  const endMs = expiryMs(link);
  const marginMs = Math.max(AFTER_EXPIRY_MS[link.kind], sessionLifetimeSec * 1000);
  return row(
    linkRowKey(link.id),
    stored,
    endMs === undefined ? undefined : Math.max(endMs + marginMs, resend?.untilMs ?? 0),
  );
}
