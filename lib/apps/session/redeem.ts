import { isObject } from '../../base/json';
import type { Claims } from '../../core/links/link';
import { askService, unavailable } from './service';

export type Redemption =
  | {
      readonly status: 'good';
      readonly user: string;
      readonly redirect: string;
      readonly claims: Claims;
      readonly linkId: string;
      /** Keep it in your session, and `isLive` says whether this login has been revoked since. */
      readonly token: string;
      readonly locale?: string;
    }
  /** Send someone who is logged in already to `redirect`, and anyone else to `helpUrl`. */
  | {
      readonly status: 'expired' | 'spent' | 'revoked';
      readonly redirect: string;
      readonly helpUrl: string;
      readonly locale?: string;
    }
  /** The ticket is forged, used or late. */
  | { readonly status: 'invalid' };

export async function redeem(url: string, ticket: unknown): Promise<Redemption> {
  if (typeof ticket !== 'string' || ticket === '' || ticket.length > 200) return { status: 'invalid' };
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ ticket }) };
  const { status, body } = await askService(url, request, [200, 403, 410]);
  if (status === 403) return { status: 'invalid' };

  const { user, redirect, claims, linkId, token, helpUrl, error } = body;
  const locale = typeof body.locale === 'string' && { locale: body.locale };
  const code = isObject(error) ? error.code : undefined;
  if (status === 200 && typeof user === 'string' && typeof redirect === 'string') {
    return {
      status: 'good',
      user,
      redirect,
      claims: claims as Claims,
      linkId: String(linkId),
      token: typeof token === 'string' ? token : '',
      ...locale,
    };
  }
  if (code === 'expired' || code === 'spent' || code === 'revoked')
    return { status: code, redirect: String(redirect), helpUrl: String(helpUrl), ...locale };
  throw unavailable(url, 'its reply is not a redeemed ticket');
}
