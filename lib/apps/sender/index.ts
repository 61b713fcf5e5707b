import type { OutgoingMessage } from '../../core/ports/sender';

/** What a team's own sender function is given, one message a call. */
export type SenderMessage = OutgoingMessage;

/** Throwing, timing out or any other answer means "unknown": the message is tried again with the same links. */
export type SenderReply =
  /** The provider accepted it. */
  | { readonly status: 'sent'; readonly providerId?: string | undefined }
  /** It was certainly not sent. Try later. A `reason` goes to the log. */
  | { readonly status: 'retry'; readonly afterSeconds?: number | undefined; readonly reason?: string | undefined }
  /** It never will be. It becomes a dead letter with this reason. */
  | { readonly status: 'rejected'; readonly reason: string };

export type SenderHandler = (message: SenderMessage) => Promise<SenderReply>;
