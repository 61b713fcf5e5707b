import type { LinkStatus } from '../links/state';

export interface Facts {
  /** The state of what the reader proved: a link, or the code that was sent with one. */
  readonly proof: LinkStatus;
  readonly isSingleUse: boolean;
  /**
   * `open`: a click on the link. `look`: a GET that is no click, such as a prefetch, an image or Back.
   * `press`: our own form, or a code. `switch`: that, in answer to the question about this very session.
   * `resend`: the button on a dead link's page. `post`: any other POST.
   */
  readonly request: 'head' | 'open' | 'look' | 'post' | 'press' | 'switch' | 'resend';
  /** The browser's live session. Always `none` under handoff, where only the app knows. */
  readonly session: 'none' | 'same-user' | 'other-user';
}

export type Step =
  'acknowledge' | 'pass-through' | 'resend' | 'explain' | 'ask-to-switch' | 'ask-to-continue' | 'log-in';

/** What a request with an authentic proof gets. The first row that fits decides. */
export function decide({ proof, isSingleUse, request, session }: Facts): Step {
  if (request === 'head') return 'acknowledge';

  if (proof !== 'good' && session === 'same-user') return 'pass-through';
  if ((proof === 'expired' || proof === 'spent') && request === 'resend') return 'resend';
  if (proof !== 'good') return 'explain';

  if (session === 'other-user' && request !== 'switch') return 'ask-to-switch';
  if (request === 'press' || request === 'switch') return 'log-in';
  if (request === 'look') return 'ask-to-continue';
  if (request === 'open' && session === 'same-user') return 'log-in';
  return isSingleUse ? 'ask-to-continue' : 'log-in';
}
