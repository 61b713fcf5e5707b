import { fields, number } from '../../base/shape';
import type { Pseudonyms } from '../ports/pseudonyms';
import { type RowKey, type Rows, rowKind } from '../ports/table';

/** Under the user's pseudonym, for good: nothing issued up to `cutoffMs` may leave a trace again. */
export const erasedKey = rowKind('erased', fields({ cutoffMs: number }));

export function erasureKeys(user: string, pseudonyms: Pseudonyms): RowKey[] {
  return [erasedKey(pseudonyms.user(user))];
}

/** `rows` must have been read with `erasureKeys`. */
export function isErased(user: string, issuedAtMs: number, rows: Rows, pseudonyms: Pseudonyms): boolean {
  return issuedAtMs <= (rows.get(erasedKey(pseudonyms.user(user)))?.cutoffMs ?? -Infinity);
}
