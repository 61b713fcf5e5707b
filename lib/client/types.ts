import type { ErrorReply } from '../base/errors';
import type { LinkReference } from '../core/links/link';
import type { CreatedLink, JobReport, LinkReport, RevokedLink, RevokedUser } from '../core/links/replies';

export type UserId = string | number | bigint;

export interface LinkRequest {
  readonly user: UserId;
  /** A path on `appUrl`'s origin, or a URL on an allowed origin. @default - `appUrl` */
  readonly redirect?: string | undefined;
  /** Strings that the app gets back with the session. Up to 512 bytes as JSON. */
  readonly claims?: Readonly<Record<string, string>> | undefined;
  /** Seconds, `"15m"`, `"12h"`, `"7d"`, or `"never"` under `allowPermanentLinks`. @default '1d' */
  readonly expiresIn?: number | string | undefined;
  /** Single use. @default false */
  readonly once?: boolean | undefined;
  /** @default - short in an SMS, and else signed */
  readonly kind?: 'signed' | 'short' | undefined;
}

export interface Job extends LinkRequest {
  /** An e-mail address, or a phone number with its country code. */
  readonly to: string;
  /** The same `id`, `user` and `to` within 30 days is sent once. @default - a random id */
  readonly id?: string | undefined;
  /** A revocation after this moment covers the job's links. @default - now */
  readonly queuedAt?: string | Date | undefined;
  /** Up to 20 more destinations, used as `{{links.name}}`. */
  readonly links?: Readonly<Record<string, string>> | undefined;
  readonly subject?: string | undefined;
  readonly text?: string | undefined;
  readonly html?: string | undefined;
  readonly data?: Readonly<Record<string, string | number | boolean>> | undefined;
  /** A dead link offers a new one. @default true */
  readonly allowResend?: boolean | undefined;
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
export interface ClientOptions {
  readonly queueUrl?: string | undefined;
  readonly urgentQueueUrl?: string | undefined;
  readonly createLinksFunction?: string | undefined;
  readonly manageFunction?: string | undefined;
  readonly aws?: AwsOptions | undefined;
}

/** A call about one thing throws an `AutologinError` when it is refused. A call about many answers for each, in order. */
export interface Client {
  sendJob(job: Job, options?: SendOptions): Promise<QueuedJob>;
  sendJobs(jobs: readonly Job[], options?: SendOptions): Promise<SendResult[]>;
  createLink(request: LinkRequest): Promise<CreatedLink>;
  createLinks(requests: readonly LinkRequest[]): Promise<(CreatedLink | ErrorReply)[]>;
  inspectLink(link: LinkReference): Promise<LinkReport>;
  revokeLink(link: LinkReference): Promise<RevokedLink>;
  /** Takes a second or two. Links made after it returns work. */
  revokeUser(user: UserId): Promise<RevokedUser>;
  jobStatus(job: { readonly jobId: string; readonly user: UserId; readonly to: string }): Promise<JobReport>;
}
