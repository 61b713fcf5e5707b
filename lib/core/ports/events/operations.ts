import type { EventFields } from './fields';

export interface RevokedEvent
  extends Pick<EventFields, 'user' | 'linkId' | 'issuedAtMs' | 'sessionId' | 'campaign' | 'actor'> {
  readonly event: 'revoked';
  readonly reason: 'user' | 'link' | 'session' | 'erased' | 'campaign' | 'campaign-cancelled' | 'all-keys';
}

/** Trouble on our side that decided nothing about a job or link. */
export interface ErrorEvent extends Pick<EventFields, 'jobId' | 'messageId'> {
  readonly event: 'error';
  readonly reason: string;
  readonly detail: string;
}

export type OperationEvent = RevokedEvent | ErrorEvent;
