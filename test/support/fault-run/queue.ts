import { randomUUID } from 'node:crypto';
import { sqsEvent } from '../sqs-event';

const VISIBILITY_SEC = 360;

/** One SQS queue in moved time, so that a run need not wait out its visibility timeouts. */
export function simulatedQueue(arn, nowMs) {
  const messages = new Map();
  /** By the second in which they show. An entry counts only while it is its message's latest. */
  const hidden = new Map();
  let [ready, next] = [[], 0];

  function hide(message, seconds) {
    message.showsAtSec = Math.ceil(nowMs() / 1000) + seconds;
    if (!hidden.has(message.showsAtSec)) hidden.set(message.showsAtSec, []);
    hidden.get(message.showsAtSec).push(message.id);
  }
  function refill() {
    const due = [...hidden].filter(([second]) => second <= Math.ceil(nowMs() / 1000));
    const ids = due.flatMap(([second, ids]) => ids.filter((id) => messages.get(id)?.showsAtSec === second));
    for (const [second] of due) hidden.delete(second);
    [ready, next] = [[...new Set(ids)], 0];
  }

  return {
    size: () => messages.size,
    add(body, delaySec = 0) {
      const message = { id: randomUUID(), body, sentMs: nowMs(), receives: 0 };
      messages.set(message.id, message);
      hide(message, delaySec);
    },
    /** Up to ten, as the records of Lambda's event. */
    receive() {
      if (next >= ready.length) refill();
      const batch = ready.slice(next, next + 10).flatMap((id) => messages.get(id) ?? []);
      next += 10;
      for (const message of batch) hide(Object.assign(message, { receives: message.receives + 1 }), VISIBILITY_SEC);
      return sqsEvent(batch, arn).Records;
    },
    retryIn: (id, seconds) => messages.has(id) && hide(messages.get(id), seconds),
    remove: (id) => messages.delete(id),
  };
}
