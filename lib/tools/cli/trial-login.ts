import { createSessions } from '../../apps/session';
import { AutologinError, describeError } from '../../base/errors';
import { splitOnce } from '../../base/text';
import type { Target } from './target';

const USER = 'autologin-doctor';
const TIMEOUT_MS = 15_000;

const failure = (message: string) => new AutologinError('trial-failed', message);

/** Makes a single-use link and uses it as a browser would, which tries GET, POST and cookies through any proxy. */
export async function trialLogin({ client, settings }: Target): Promise<string> {
  const { linkBase, linkOrigin } = settings;
  const forwarding = `Check that ${linkBase}/* reaches the API with its query, its cookies and POST, and with no cache.`;
  const request = (url: string, init?: RequestInit) =>
    fetch(url, { ...init, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) }).catch((error: Error) => {
      throw failure(
        `${linkOrigin} does not answer (${describeError(error.cause ?? error)}). Check its DNS and certificate.`,
      );
    });

  const { url } = await client.createLink({
    user: USER,
    once: true,
    expiresIn: Math.min(120, settings.maxLinkLifetimeSec),
  });
  const page = await request(url);
  const attempt = /name="attempt" value="(\w+)"/.exec(await page.text())?.[1];
  if (!attempt) throw failure(`A new link got ${page.status}, and not our page. ${forwarding}`);
  const pressed = await request(url, {
    method: 'POST',
    headers: { origin: linkOrigin },
    body: new URLSearchParams({ attempt }),
  });
  if (pressed.status !== 302) throw failure(`Its button got ${pressed.status}, and not 302. ${forwarding}`);

  const sessions = createSessions({
    baseUrl: linkBase,
    appUrl: settings.homeUrl,
    cookieDomain: settings.cookieDomain,
    checkRevocation: true,
  });
  if (settings.handoffUrl) {
    const ticket = new URL(pressed.headers.get('location') ?? '', linkOrigin).searchParams.get('ticket');
    if ((await sessions.redeem(ticket)).status !== 'good') throw failure(`Its ticket was not redeemed. ${forwarding}`);
    return 'A new link gave a ticket, and the ticket gave its user.';
  }
  const cookie = pressed.headers
    .getSetCookie()
    .map((header) => splitOnce(header, ';')[0])
    .join('; ');
  if ((await sessions.verify(cookie))?.user !== USER)
    throw failure(`It gave no cookie that -/session accepts. ${forwarding}`);
  await request(`${linkBase}/-/logout`, { method: 'POST', headers: { cookie } });
  return 'A new link set a cookie, which the JWKS and -/session both accept.';
}
