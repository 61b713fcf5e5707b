import { AutologinError } from '../../base/errors';
import { coalesce } from '../../base/lists';
import { Misshapen, type Shape } from '../../base/shape';
import { DAY_SEC, toSec } from '../../base/time';

declare const rowType: unique symbol;

/** A row's key, `kind#id`, which also carries the row's type. */
export type RowKey<T extends object = object> = string & { readonly [rowType]: T };

/** The fields of a kind of row: `RowOf<typeof spentRowKey>`. */
export type RowOf<KeyOf extends (id: string) => RowKey> = ReturnType<KeyOf>[typeof rowType];

const shapes = new Map<string, Shape<object>>();

/** Declares a kind of row, and returns the function that makes its keys. */
export function rowKind<T extends object>(kind: string, shape: Shape<T>): (id: string) => RowKey<T> {
  shapes.set(kind, shape);
  return (id) => `${kind}#${id}` as RowKey<T>;
}

export const kindOf = (key: RowKey) => key.slice(0, key.indexOf('#'));

/** A damaged row is an outage, never "no such row": it may be the one that says revoked or spent. */
export function checkRow<T extends object>(key: RowKey<T>, stored: object): T {
  const shape = shapes.get(kindOf(key));
  if (!shape) throw new Error(`No kind of row is declared for ${key}.`);
  try {
    return shape(stored) as T;
  } catch (error) {
    throw error instanceof Misshapen
      ? new AutologinError('bad-row', `Row ${key} is damaged. ${error.message}.`)
      : error;
  }
}

/** For work that decides nobody's way in, and that one damaged row must not stop. */
export function unlessDamaged<T>(get: () => T): T | undefined {
  try {
    return get();
  } catch (error) {
    if (error instanceof AutologinError && error.code === 'bad-row') return undefined;
    throw error;
  }
}

export interface Row {
  readonly key: RowKey;
  readonly fields: object;
  /** When DynamoDB may delete the row; never, if undefined. Rules compare times themselves and never rely on it. */
  readonly ttlSec: number | undefined;
}

/** A day is added, so that no clock skew can remove a row early. */
export const ttlSecOf = (neededUntilMs: number) => toSec(neededUntilMs) + DAY_SEC;

export function row<T extends object>(key: RowKey<T>, fields: NoInfer<T>, neededUntilMs: number | undefined): Row {
  return { key, fields, ttlSec: neededUntilMs === undefined ? undefined : ttlSecOf(neededUntilMs) };
}

export interface Rows {
  get<T extends object>(key: RowKey<T>): T | undefined;
}

export function rowsOf(found: ReadonlyMap<string, object>): Rows {
  return {
    get(key) {
      const stored = found.get(key);
      return stored && checkRow(key, stored);
    },
  };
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
   * Atomically adds to numbers in a row, which start at 0, and returns the whole row. After a lost reply it may add
   * twice, so it suits limits and not tallies.
   */
  readonly add: <T extends object>(key: RowKey<T>, amounts: Partial<NoInfer<T>>, neededUntilMs: number) => Promise<T>;
  readonly remove: (keys: readonly RowKey[]) => Promise<void>;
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
