export type Claims = Readonly<Record<string, string>>;
export type LinkKind = 'signed' | 'short';
export type LinkReference = { readonly url: string } | { readonly linkId: string };

/** What a link says, whether its URL carries it or a row does. */
export interface LinkFields {
  readonly user: string;
  /** As its maker wrote it. It is resolved, and checked again, at each click. */
  readonly redirect?: string | undefined;
  readonly claims: Claims;
  readonly once: boolean;
  /** The last second in which it works. Absent: it never expires. */
  readonly expiresAtSec?: number | undefined;
  /** Absent from a Laravel app's link that has no `issued_ms`. */
  readonly issuedAtMs?: number | undefined;
  /** On a resent link, the id of the link that began the chain. */
  readonly firstLinkId?: string | undefined;
  /** A BCP 47 tag: the language of its pages. */
  readonly locale?: string | undefined;
  /** Revoking this campaign ends it. */
  readonly campaign?: string | undefined;
}

/** Only minting, a signature check or a short link's row makes one. */
export interface AuthenticLink extends LinkFields {
  readonly id: string;
  readonly kind: LinkKind;
  /** Absent when a Laravel key signed it. */
  readonly keyId?: string | undefined;
}

export interface ResendOffer {
  /** Names the job's row, which holds the address and is removed before the link's own. */
  readonly jobKey: string;
  readonly untilMs: number;
  readonly lifetimeSec?: number | undefined;
  /** The job's `expiresAt`, which no resend outlives. */
  readonly endsAtSec?: number | undefined;
  /** The job's own sender, as a job would write it. */
  readonly from?: string | undefined;
}

export interface StoredLink {
  readonly link: AuthenticLink;
  readonly jobId?: string | undefined;
  /** The pseudonym of the address that it went to. */
  readonly toHash?: string | undefined;
  readonly resend?: ResendOffer | undefined;
}

export function expiryMs({ expiresAtSec }: LinkFields): number | undefined {
  return expiresAtSec === undefined ? undefined : expiresAtSec * 1000;
}
