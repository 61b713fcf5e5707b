import { hashId } from '../../base/ids';
import { DAY_MS } from '../../base/time';
import { rowKind } from '../ports/table';

/** For this long, the same job is not sent again. */
export const JOB_MEMORY_MS = 30 * DAY_MS;

/** With the key and the job, this makes the same links again. Without the key it makes none. */
export interface Plan {
  readonly seed: string;
  readonly keyId: string;
  readonly issuedAtMs: number;
  readonly sentAtMs: number;
}

export interface Attempt {
  readonly owner: string;
  readonly claimedAtMs: number;
  readonly leaseUntilMs: number;
  readonly plan: Plan;
  /** True from the claim on, unless every send of this plan was definitely refused. */
  readonly mayBeSent: boolean;
  readonly unknownSends: number;
  /** The only place an address is stored, and only while a resend is on offer. */
  readonly address?: string | undefined;
}

export interface Outcome {
  readonly sentAtMs: number;
  readonly messageId?: string | undefined;
  readonly linkIds: readonly string[];
}

export interface Failure {
  readonly atMs: number;
  readonly reason: string;
}

export const attemptKey = rowKind<Attempt>('attempt');
export const outcomeKey = rowKind<Outcome>('outcome');
export const failureKey = rowKind<Failure>('failed');

export function jobKeyOf(id: string, user: string, to: string): string {
  return hashId('job', id, user, to.toLowerCase());
}
