import type { RowKey } from './table';

export interface FoundRow {
  readonly key: RowKey;
  /** Unchecked: a damaged row must be erased like any other. */
  readonly fields: Readonly<Record<string, unknown>>;
}

/** The table is read in this many parts, side by side. */
export const SCAN_SEGMENTS = 8;

/** One page of the rows whose `link.user` or `user` is this user, or whose `userHash` is theirs. */
export type FindRows = (
  whose: { readonly user: string; readonly userHash: string },
  segment: number,
  afterKey: string | undefined,
) => Promise<{ readonly rows: readonly FoundRow[]; readonly lastKey: string | undefined }>;

export interface Letter {
  readonly id: string;
  readonly body: string;
  readonly queuedAtMs: number;
  readonly reason: string | undefined;
}

/** Offers every dead letter to `take`, and deletes those that it returns. False if some could not be seen in time. */
export type SweepDeadLetters = (
  take: (letters: readonly Letter[]) => Promise<readonly Letter[]>,
  hasTime: () => boolean,
) => Promise<boolean>;
