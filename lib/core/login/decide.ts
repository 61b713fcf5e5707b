import type { LinkStatus } from '../links/state';

export interface Facts {
  readonly link: LinkStatus | 'invalid';
  readonly isSingleUse: boolean;
  /** `press` and `resend` are POSTs from our own page. */
  readonly request: 'head' | 'get' | 'prefetch' | 'press' | 'resend';
  /** The browser's live session. Always `none` under handoff, where only the app knows. */
  readonly session: 'none' | 'same-user' | 'same-user-other-claims' | 'other-user';
}

export type Step =
  | 'refuse'
  | 'acknowledge'
  | 'pass-through'
  | 'resend'
  | 'explain-dead-link'
  | 'keep-session'
  | 'ask-to-switch'
  | 'ask-to-continue'
  | 'log-in';

/** What a request gets. The first row that fits decides. */
export function decide({ link, isSingleUse, request, session }: Facts): Step {
  const isSameUser = session === 'same-user' || session === 'same-user-other-claims';

  if (link === 'invalid') return 'refuse';
  if (request === 'head') return 'acknowledge';

  if (link !== 'good' && isSameUser) return 'pass-through';
  if ((link === 'expired' || link === 'spent') && request === 'resend') return 'resend';
  if (link !== 'good') return 'explain-dead-link';

  if (isSameUser && isSingleUse && request === 'prefetch') return 'ask-to-continue';
  if (isSameUser) return session === 'same-user' ? 'keep-session' : 'log-in';
  if (session === 'other-user' && request !== 'press') return 'ask-to-switch';
  if (isSingleUse && request !== 'press') return 'ask-to-continue';
  return 'log-in';
}
