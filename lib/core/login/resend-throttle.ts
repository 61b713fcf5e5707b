import { hashId, randomId } from '../../base/ids';
import { DAY_MS } from '../../base/time';
import { readRow, row, rowKind, type Table } from '../ports/table';

const MIN_GAP_MS = 60_000;
const MAX_PER_DAY = 5;

const resendsKey = rowKind<{ readonly version: string; readonly timesMs: readonly number[] }>('resends');

/** Runs `send` unless the address has had its share. Returns how long to wait, or 0 once it has run. */
export async function throttled(
  address: string,
  send: () => Promise<void>,
  table: Table,
  nowMs: number,
): Promise<number> {
  const key = resendsKey(hashId('address', address.toLowerCase()));
  const before = await readRow(table, key);
  const recent = (before?.timesMs ?? []).filter((ms) => ms > nowMs - DAY_MS);
  const nextMs = Math.max((recent.at(-1) ?? 0) + MIN_GAP_MS, (recent.at(-MAX_PER_DAY) ?? 0) + DAY_MS);
  if (nextMs > nowMs) return nextMs - nowMs;

  const version = randomId();
  // Accepting our own version makes the write safe to repeat after a lost reply.
  const save = (timesMs: readonly number[]) =>
    table.writeIf(row(key, { version, timesMs }, nowMs + DAY_MS), {
      field: 'version',
      isOneOf: [before?.version ?? version, version],
    });
  try {
    if (!(await save([...recent, nowMs]))) return MIN_GAP_MS;
    await send();
    return 0;
  } catch (error) {
    // Otherwise the next press would be told of a link that never left.
    await save(recent).catch(() => false);
    throw error;
  }
}
