import { setTimeout as sleep } from 'node:timers/promises';
import { AutologinError } from '../base/errors';
import type { Erasure } from '../core/manage/replies';

const PATIENCE_MS = 10 * 60_000;
const PAUSE_MS = 2000;
const COUNTS = ['links', 'addresses', 'otherRows', 'events', 'deadLetters'] as const;

/** One call removes what it can in its time, and counts only that. */
export async function eraseWholly(erase: (cursor: string | undefined) => Promise<Erasure>): Promise<Erasure> {
  const endMs = Date.now() + PATIENCE_MS;
  let total = await erase(undefined);
  while (!total.erased) {
    if (Date.now() > endMs)
      throw new AutologinError('unfinished', `The user is not yet erased whole: try again. ${total.note ?? ''}`.trim());
    await sleep(PAUSE_MS);
    const next = { ...(await erase(total.cursor)) };
    for (const name of COUNTS) next[name] += total[name];
    total = next;
  }
  return total;
}
