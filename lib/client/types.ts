import type { ErrorReply } from '../base/errors';
import type { LinkReference } from '../core/links/link';
import type { CreatedLink, JobReport, LinkReport, RevokedLink, RevokedUser } from '../core/links/replies';
import type {
  CampaignReport,
  EndedSession,
  Erasure,
  HistoryPage,
  SessionList,
  StoppedCampaign,
} from '../core/manage/replies';

export type UserId = string | number | bigint;

/** ISO 8601 with its zone, or a Unix time. */
type Time = string | number | Date;

interface LinkFields {
  readonly user: UserId;
  /** A path on `appUrl`'s origin, or a URL on an allowed origin. @default - `appUrl` */
  readonly redirect?: string | undefined;
  /** Strings that the app gets back with the session. Up to 512 bytes as JSON. */
  readonly claims?: Readonly<Record<string, string>> | undefined;
  /** Seconds, `"15m"`, `"12h"`, `"7d"`, or `"never"` under `allowPermanentLinks`. @default '1d' */
  readonly expiresIn?: number | string | undefined;
  /** A fixed end, in place of `expiresIn`. */
  readonly expiresAt?: Time | undefined;
  /** Single use. @default false */
  readonly once?: boolean | undefined;
  /** @default - short in an SMS, and else signed */
  readonly kind?: 'signed' | 'short' | undefined;
  /** The reader's language, as a BCP 47 tag. @default - `defaultLocale` in a message, and the browser's on a page */
  readonly locale?: string | undefined;
  /** Up to 64 letters, digits, `.`, `_` and `-`. A campaign can be counted, cancelled and revoked as one. */
  readonly campaign?: string | undefined;
}

export interface LinkRequest extends LinkFields {
  /** Your own name for the mail that holds the link. It is the `jobId` in history and in `inspectLink`. */
  readonly id?: string | undefined;
  /** Where you send the link. With it, a dead link offers a new one. */
  readonly to?: string | undefined;
}

/** A missing template means the built-in one. */
interface Templates {
  readonly subject?: string | undefined;
  readonly text?: string | undefined;
  readonly html?: string | undefined;
  readonly data?: Readonly<Record<string, string | number | boolean | null>> | undefined;
}

export interface Job extends LinkFields, Templates {
  /** An e-mail address, or a phone number with its country code. */
  readonly to: string;
  /** The same `id`, `user` and `to` within 30 days is sent once. @default - a random id */
  readonly id?: string | undefined;
  /** A revocation after this moment covers the job's links. @default - now */
  readonly queuedAt?: string | Date | undefined;
  /** Up to 20 more destinations, used as `{{links.name}}`. */
  readonly links?: Readonly<Record<string, string>> | undefined;
  /** Such as `["[[", "]]"]`. Then `{{` is plain text. */
  readonly delimiters?: readonly [open: string, close: string] | undefined;
  /** One of the stack's `allowedFrom`, with or without a name. @default - `emailFrom` */
  readonly from?: string | undefined;
  readonly replyTo?: string | undefined;
  /** Your own https address for one-click unsubscribe. Never a login link. */
  readonly unsubscribeUrl?: string | undefined;
  /** After this time the job is dropped. */
  readonly sendBy?: Time | undefined;
  /** A dead link offers a new one. @default true */
  readonly allowResend?: boolean | undefined;
}

/** Its templates may use `{{code}}`. */
export interface LoginRequest extends Pick<LinkFields, 'redirect' | 'claims' | 'locale'>, Templates {
  /** Leave it out for an address with no account. Nothing is sent then, and the reader sees the same pages. */
  readonly user?: UserId | null | undefined;
  /** An e-mail address, or a phone number with its country code. */
  readonly to: string;
}

export interface RequestedLogin {
  /** Send the browser that asked here. The page asks for the code. */
  readonly url: string;
  /** For a page of your own, or a native app. It is a secret of the browser that asked. */
  readonly request: string;
  readonly expiresAt: string;
}

export interface QueuedJob {
  readonly id: string;
  readonly queuedAt: string;
}

/** To try a failed job again with no risk of two messages, send it with this `id` and `queuedAt`. */
export type SendResult = QueuedJob & Partial<ErrorReply>;

export interface SendOptions {
  /** Use `urgentQueue`. */
  readonly urgent?: boolean | undefined;
}

export interface ManageOptions {
  /** Who orders it, such as a member of your support staff. History keeps it. */
  readonly actor?: string | undefined;
}

/** `users.map(client.revokeUser)` passes an index here, which is ignored. */
export type OptionsOrIndex = ManageOptions | number;

export type HistoryQuery = ({ readonly user: UserId } | { readonly to: string }) & {
  /** Up to 1,000. @default 50 */
  readonly limit?: number | undefined;
  /** From the page before. */
  readonly cursor?: string | null | undefined;
} & ManageOptions;

interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

/** Whatever is left out comes from the AWS SDK's usual sources. */
export interface AwsOptions {
  readonly region?: string | undefined;
  readonly profile?: string | undefined;
  readonly endpoint?: string | undefined;
  readonly credentials?: Credentials | (() => Promise<Credentials>) | undefined;
}

/** Each is a stack output. Give those that your calls need. */
export interface ClientOptions extends ManageOptions {
  readonly queueUrl?: string | undefined;
  readonly urgentQueueUrl?: string | undefined;
  readonly createLinksFunction?: string | undefined;
  readonly requestLoginFunction?: string | undefined;
  readonly manageFunction?: string | undefined;
  readonly aws?: AwsOptions | undefined;
}

/** A call about one thing throws an `AutologinError` when it is refused. A call about many answers for each, in order. */
export interface Client {
  sendJob(job: Job, options?: SendOptions): Promise<QueuedJob>;
  sendJobs(jobs: readonly Job[], options?: SendOptions): Promise<SendResult[]>;
  createLink(request: LinkRequest): Promise<CreatedLink>;
  createLinks(requests: readonly LinkRequest[]): Promise<(CreatedLink | ErrorReply)[]>;
  /** Throws `Throttled` when the address has had too many messages. */
  requestLogin(request: LoginRequest): Promise<RequestedLogin>;
  inspectLink(link: LinkReference, options?: OptionsOrIndex): Promise<LinkReport>;
  revokeLink(link: LinkReference, options?: OptionsOrIndex): Promise<RevokedLink>;
  /** Takes a second or two. Links made after it returns work. */
  revokeUser(user: UserId, options?: OptionsOrIndex): Promise<RevokedUser>;
  jobStatus(
    job: { readonly jobId: string; readonly user: UserId; readonly to: string },
    options?: OptionsOrIndex,
  ): Promise<JobReport>;
  history(query: HistoryQuery, options?: ManageOptions): Promise<HistoryPage>;
  listSessions(user: UserId, options?: ManageOptions): Promise<SessionList>;
  endSession(sessionId: string, options?: ManageOptions): Promise<EndedSession>;
  /** Goes on until all is removed, and throws if that takes over ten minutes. It is safe to call again. */
  eraseUser(user: UserId, options?: ManageOptions): Promise<Erasure>;
  campaignStatus(campaign: string, options?: ManageOptions): Promise<CampaignReport>;
  /** Drops the jobs that are not yet sent. */
  cancelCampaign(campaign: string, options?: ManageOptions): Promise<StoppedCampaign>;
  /** Cancels it, and ends the links that were sent, with their sessions. */
  revokeCampaign(campaign: string, options?: ManageOptions): Promise<StoppedCampaign>;
}
