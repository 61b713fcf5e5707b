import type { Clock } from '../../base/time';
import type { Channel } from '../messages/channel';
import { rowKind, type Table } from '../ports/table';

/** No sender allows this many a second, so it turns pacing off. */
const UNPACED_RATE = 10_000;
/** Clocks and round trips jitter, and the sender counts strictly. */
const SHARE_OF_RATE = 0.95;
/** A campaign books only this far ahead. Urgent jobs may book beyond it, so they wait about this long at most. */
const CAMPAIGN_HORIZON_MS = 2000;
const MAX_BOOKING_MS = 1000;

const paceKey = rowKind<object>('pace');

export interface PaceOptions {
  readonly channel: Channel;
  readonly ratePerSecond: number;
  readonly isUrgent: boolean;
  /** No turn starts after this. */
  readonly lastStartMs: number;
}

/** Resolves true when the caller may send, and false if its turn would come too late. */
export type WaitForTurn = () => Promise<boolean>;

/**
 * All instances book turns on one timeline in the table. Within an invocation, callers line up and the first books
 * for those behind it, so a batch costs about one write.
 */
export function createPacer(
  { channel, ratePerSecond, isUrgent, lastStartMs }: PaceOptions,
  table: Table,
  clock: Clock,
): WaitForTurn {
  if (ratePerSecond >= UNPACED_RATE) return async () => clock.nowMs() <= lastStartMs;
  const gapMs = 1000 / (ratePerSecond * SHARE_OF_RATE);
  const booked: number[] = [];
  let waiting = 0;
  let line: Promise<unknown> = Promise.resolve();

  async function nextTurnMs(): Promise<number | undefined> {
    while (booked.length === 0 && clock.nowMs() <= lastStartMs) {
      const count = Math.max(1, Math.min(waiting, Math.floor(MAX_BOOKING_MS / gapMs)));
      const nowMs = clock.nowMs();
      const latestMs = isUrgent ? lastStartMs : Math.min(nowMs + CAMPAIGN_HORIZON_MS, lastStartMs);
      const startMs = await table.book(paceKey(channel), nowMs, Math.ceil(count * gapMs), latestMs);
      if (startMs !== undefined) booked.push(...Array.from({ length: count }, (_, at) => startMs + at * gapMs));
      else if (isUrgent) break;
      else await clock.sleep(CAMPAIGN_HORIZON_MS * (0.25 + Math.random() / 4));
    }
    return booked.shift();
  }

  return async () => {
    waiting++;
    // The pause lets the rest of the batch join the line before the first booking.
    const turn = line
      .then(() => (booked.length > 0 ? undefined : clock.sleep(0)))
      .then(nextTurnMs)
      .finally(() => waiting--);
    // A failed booking fails all who are in line, without each waiting out its own deadline.
    line = turn;
    const turnMs = await turn;
    if (turnMs === undefined) return false;
    if (turnMs > clock.nowMs()) await clock.sleep(turnMs - clock.nowMs());
    return true;
  };
}
