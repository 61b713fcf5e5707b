import type { LinkContext } from '../links/authenticate';
import type { Audit, Visitor } from '../ports/audit';
import type { Settings } from '../settings/settings';
import { contentSecurityPolicy, type Page, renderPage } from './pages/layout';

export interface LoginContext extends LinkContext {
  readonly audit: Audit;
  /** Puts a job on `urgentQueue`. */
  readonly enqueueUrgent: (body: string) => Promise<void>;
}

export interface HttpRequest {
  readonly method: string;
  /** Decoded, without any stage. */
  readonly path: string;
  /** Raw, without its `?`. */
  readonly query: string;
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly cookieHeader: string;
  readonly body: string;
  readonly visitor: Visitor;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly cookie?: string | undefined;
  readonly body: string;
}

/** `strict-origin` hides the link from the next page; `no-referrer` would also blank the Origin of our own POST. */
const PRIVATE = {
  'cache-control': 'no-store',
  'referrer-policy': 'strict-origin',
  'x-content-type-options': 'nosniff',
};

export function emptyReply(): HttpReply {
  return { status: 200, headers: { ...PRIVATE, 'content-type': 'text/html; charset=utf-8' }, body: '' };
}

export function redirectReply(location: string, cookie?: string): HttpReply {
  return { status: 302, headers: { location, ...PRIVATE }, cookie, body: '' };
}

export function jsonReply(status: number, value: object, headers?: HttpReply['headers']): HttpReply {
  return {
    status,
    headers: { ...PRIVATE, 'content-type': 'application/json', ...headers },
    body: JSON.stringify(value),
  };
}

export function pageReply(page: Page, settings: Settings, headers?: HttpReply['headers']): HttpReply {
  const guards = { 'content-security-policy': contentSecurityPolicy(settings), 'x-frame-options': 'DENY' };
  return {
    status: page.status,
    headers: { ...emptyReply().headers, ...guards, ...headers },
    body: renderPage(page, settings.appName),
  };
}
