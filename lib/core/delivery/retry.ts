import { RECEIVE_LIMITS } from '../settings/deployment';
import type { Delivery } from './deliver';

export type Undelivered = Extract<Delivery, { detail: string }>;

export type NextStep =
  | { readonly step: 'dead-letter'; readonly reason: string }
  /** `renew` queues a fresh copy, whose count of receives starts again. */
  | { readonly step: 'retry' | 'renew'; readonly delaySec: number };

/** SQS's longest delay for a new message. */
const MAX_DELAY_SEC = 900;
/** Waiting is nobody's fault, so these never lead to the dead-letter queue. */
const WAITS: Partial<Record<Undelivered['outcome'], { readonly maxDelaySec: number }>> = {
  held: { maxDelaySec: 30 },
  'no-time': { maxDelaySec: 2 },
  throttled: { maxDelaySec: 60 },
  'daily-quota': { maxDelaySec: MAX_DELAY_SEC },
};

/** `jitter`, from 0 to 1, keeps a throttled batch from coming back all at once. */
export function nextStep({ outcome, detail }: Undelivered, receives: number, jitter: number): NextStep {
  if (outcome === 'rejected') return { step: 'dead-letter', reason: `to: the sender refused the message. ${detail}` };
  if (outcome === 'too-many-unknown')
    return { step: 'dead-letter', reason: `It may have been sent: five sends went unanswered. ${detail}` };

  const wait = WAITS[outcome];
  if (!wait && receives >= RECEIVE_LIMITS.giveUp)
    return { step: 'dead-letter', reason: `Still failing after ${receives} tries (${outcome}). ${detail}` };
  const backoffSec =
    outcome === 'daily-quota' ? MAX_DELAY_SEC : Math.min(2 ** receives, wait?.maxDelaySec ?? MAX_DELAY_SEC);
  return {
    step: wait && receives >= RECEIVE_LIMITS.renew ? 'renew' : 'retry',
    delaySec: Math.ceil((backoffSec * (1 + jitter)) / 2),
  };
}
