export type Channel = 'email' | 'sms';

/** A finished message. What only mail has is left out of an SMS. */
export interface OutgoingMessage {
  /** The same on every try of one message, so it serves as a provider's idempotency key. */
  readonly messageId: string;
  readonly channel: Channel;
  /** One bare e-mail address, or one number in E.164. */
  readonly to: string;
  /** `login@example.com` or `"Shop" <login@example.com>`. The name is not encoded. */
  readonly from?: string | undefined;
  readonly replyTo?: string | undefined;
  readonly subject?: string | undefined;
  readonly text: string;
  readonly html?: string | undefined;
  readonly headers: Readonly<Record<string, string>>;
  /** A BCP 47 tag. */
  readonly locale: string;
  readonly campaign?: string | undefined;
}

/**
 * `rejected`: this message can never go. `set-up`: our account or stack is at fault. `passing`: the service is.
 * `unknown`: it may have been sent. Every other failure is definite, unless it says `mayBeSent`.
 */
export type SendFailure = 'rejected' | 'throttled' | 'daily-quota' | 'set-up' | 'passing' | 'unknown';

export interface Failed {
  readonly outcome: SendFailure;
  readonly detail: string;
  /** The service reported a fault, and such a fault has been known to follow a send. */
  readonly mayBeSent?: boolean | undefined;
  /** How long the service asked us to wait. */
  readonly afterSec?: number | undefined;
}

export type Outcome = { readonly outcome: 'sent'; readonly providerId: string | undefined } | Failed;

export interface Finding {
  readonly status: 'ok' | 'warn' | 'fail';
  readonly message: string;
}

/** Labels that a service repeats in its delivery events. Letters, digits, `_` and `-`, up to 256 of them. */
export type Tags = Readonly<Record<string, string>>;

export interface Sender {
  readonly name: SenderName;
  readonly channel: Channel;
  readonly deadlineMs: number;
  /** Tries exactly once, answers within `deadlineMs`, and never throws. */
  readonly send: (message: OutgoingMessage, tags?: Tags) => Promise<Outcome>;
  /** What `doctor` reports. It sends nothing. */
  readonly check?: () => Promise<Finding[]>;
}

/** Here and not in each sender's file, since the construct needs them and must not load a sender. */
export const SEND_DEADLINES_MS = { ses: 8000, sns: 8000, smtp: 20_000, function: 15_000 } as const;

export type SenderName = keyof typeof SEND_DEADLINES_MS;

/** For one call to the table, a queue or a secret, with its retries. */
export const CALL_DEADLINE_MS = 3000;
/** Around a send: the gate, the keys and the claim before it, and two writes after. */
const CALLS_AROUND_SEND = 5;
/** For clocks that differ between two handlers. */
const LEASE_MARGIN_MS = 7000;
/** How long a batch may wait for its turns. */
const PACING_TIME_MS = 37_000;

/** Every time limit of a job follows from the deadline of the slowest sender in use. */
export function timeLimits(deadlineMs: number) {
  const finishMs = deadlineMs + CALLS_AROUND_SEND * CALL_DEADLINE_MS;
  const functionTimeoutSec = Math.ceil((finishMs + PACING_TIME_MS) / 1000);
  return {
    /** All that follows a job's turn. */
    finishMs,
    leaseMs: finishMs + LEASE_MARGIN_MS,
    functionTimeoutSec,
    /** Six function timeouts, as Lambda asks of an event source. */
    visibilityTimeoutSec: 6 * functionTimeoutSec,
  };
}
