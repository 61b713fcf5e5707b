import type { KeyObject } from 'node:crypto';
import { KEY_CACHE_MS } from './cache-times';
import { type KeyRing, openRing } from './key-ring';
import { parseLaravelKeys, parseRing } from './ring-format';
import { hmacKey } from './signature';

export interface KeySource {
  readonly ring: () => Promise<KeyRing>;
  readonly laravelKeys: () => Promise<readonly KeyObject[]>;
}

/**
 * One fetch serves concurrent callers. Age is checked on use, since no timer runs in a frozen Lambda. A failed fetch
 * is not kept, and neither is the old value: it may hold a key that has since been dropped.
 */
function cached<T>(load: () => Promise<T>, nowMs: () => number): () => Promise<T> {
  let entry: { readonly value: Promise<T>; readonly loadedAtMs: number } | undefined;
  return () => {
    if (entry && Math.abs(nowMs() - entry.loadedAtMs) < KEY_CACHE_MS) return entry.value;
    const fresh = { value: load(), loadedAtMs: nowMs() };
    entry = fresh;
    fresh.value.catch(() => {
      if (entry === fresh) entry = undefined;
    });
    return fresh.value;
  };
}

export function createKeySource(
  readRing: () => Promise<string>,
  readLaravelKeys: (() => Promise<string>) | undefined,
  nowMs: () => number,
): KeySource {
  const openedRing = cached(async () => openRing(parseRing(await readRing())), nowMs);
  return {
    ring: async () => (await openedRing())(nowMs()),
    laravelKeys: cached(
      async () => (readLaravelKeys ? parseLaravelKeys(await readLaravelKeys()).map(hmacKey) : []),
      nowMs,
    ),
  };
}
