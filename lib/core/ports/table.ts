import { coalesce } from '../../base/lists';
import { DAY_SEC, toSec } from '../../base/time';

declare const rowType: unique symbol;

/** A row's key, `kind#id`, which also carries the row's type. */
export type RowKey<T extends object = object> = string & { readonly [rowType]: T };

/** Declares a kind of row, and returns the function that makes its keys. */
export function rowKind<T extends object>(kind: string): (id: string) => RowKey<T> {
  return (id) => `${kind}#${id}` as RowKey<T>;
}

export interface Row {
  readonly key: RowKey;
  readonly fields: object;
  /** When DynamoDB may delete the row; never, if undefined. Rules compare times themselves and never rely on it. */
  readonly ttlSec: number | undefined;
}

/** A day is added to `neededUntilMs`, so that no clock skew can remove a row early. */
export function row<T extends object>(key: RowKey<T>, fields: NoInfer<T>, neededUntilMs: number | undefined): Row {
  return { key, fields, ttlSec: neededUntilMs === undefined ? undefined : toSec(neededUntilMs) + DAY_SEC };
}

export interface Rows {
  get<T extends object>(key: RowKey<T>): T | undefined;
}

export function rowsOf(found: ReadonlyMap<string, object>): Rows {
  return { get: <T extends object>(key: RowKey<T>) => found.get(key) as T | undefined };
}

/** Holds when there is no such row yet, or when the stored row's `field` passes the test. */
export type Condition =
  | { readonly field: string; readonly isOneOf: readonly string[] }
  | { readonly field: string; readonly isBelow: number };

/** Every method throws rather than give a partial answer. */
export interface Table {
  /** A consistent read. */
  readonly read: (keys: readonly RowKey[]) => Promise<Rows>;
  readonly write: (rows: readonly Row[]) => Promise<void>;
  /** Atomic. False when the condition does not hold. */
  readonly writeIf: (row: Row, condition: Condition) => Promise<boolean>;
  /**
   * Atomically books the next `lengthMs` of a shared timeline, from `nowMs` at the earliest, and returns when they
   * start. Books nothing and returns undefined if they would start after `latestMs`.
   */
  readonly book: (key: RowKey, nowMs: number, lengthMs: number, latestMs: number) => Promise<number | undefined>;
}

export async function readRow<T extends object>(table: Table, key: RowKey<T>): Promise<T | undefined> {
  return (await table.read([key])).get(key);
}

/** Lets jobs that run side by side share their reads and plain writes. */
export function withSharedCalls(table: Table): Table {
  return { ...table, read: coalesce(table.read), write: coalesce(table.write) };
}
