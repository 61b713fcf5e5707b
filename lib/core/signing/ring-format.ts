import { AutologinError } from '../../base/errors';
import { isObject, parseObject } from '../../base/json';

export interface StoredKey {
  readonly key: string;
  /** Until then the key only verifies. Absent: it signs at once. */
  readonly signsFromMs?: number | undefined;
  /** The longest life, when the key was made, of what it signs. Absent: unbounded, or not known. */
  readonly keptForSec?: number | undefined;
  /** Absent: it verifies for good. */
  readonly verifiesUntilMs?: number | undefined;
}

/** Newest first. */
export type StoredRing = readonly [StoredKey, ...StoredKey[]];

const FORMAT_VERSION = 1;
const MIN_KEY_LENGTH = 32;

function unreadable(): AutologinError {
  return new AutologinError('invalid-key-ring', `The secret does not hold a version ${FORMAT_VERSION} key ring.`);
}

function readTime(value: unknown): number | undefined {
  if (value === undefined || typeof value === 'number') return value;
  throw unreadable();
}

function readKey(value: unknown): StoredKey {
  if (!isObject(value) || typeof value.key !== 'string' || value.key.length < MIN_KEY_LENGTH) throw unreadable();
  return {
    key: value.key,
    signsFromMs: readTime(value.signsFromMs),
    keptForSec: readTime(value.keptForSec),
    verifiesUntilMs: readTime(value.verifiesUntilMs),
  };
}

/** The newest key stands at the top level, because CloudFormation can generate only a top-level field. */
export function parseRing(text: string): StoredRing {
  const ring = parseObject(text);
  const previous = ring?.previous ?? [];
  if (ring?.version !== FORMAT_VERSION || !Array.isArray(previous)) throw unreadable();
  return [readKey(ring), ...previous.map(readKey)];
}

export function formatRing([newest, ...previous]: StoredRing): string {
  return JSON.stringify({ version: FORMAT_VERSION, ...newest, previous });
}

/** One key, several with commas, or the console's key/value form with Laravel's own two names. */
export function parseLaravelKeys(text: string): string[] {
  const pairs = parseObject(text);
  const lists = pairs ? [pairs.APP_KEY, pairs.APP_PREVIOUS_KEYS] : [text];
  const keys = lists
    .flatMap((list) => (typeof list === 'string' ? list.split(',') : []))
    .map((key) => key.trim())
    .filter(Boolean);
  if (keys.length > 0) return keys;
  throw new AutologinError('invalid-laravel-key', 'laravelKeySecret must hold APP_KEY as plain text.');
}
