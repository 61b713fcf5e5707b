// Every word that a person reads after a click. Each page offers a way forward.
import type { DeadStatus } from '../../links/state';
import type { Session } from '../../sessions/payload';
import type { Settings } from '../../settings/settings';
import type { Page } from './layout';

/** An empty href is the page's own URL. */
const OWN_URL = '';

const home = ({ appName, homeUrl }: Settings) => ({ label: `Go to ${appName}`, href: homeUrl });
const onward = (destination: string) => ({ label: 'Continue to the site', href: destination });

export function invalidPage(settings: Settings): Page {
  const paragraphs = [
    'Part of it may be missing. Open it again from your message, or copy the whole link into your browser.',
  ];
  return { status: 403, title: 'This link doesn’t work', paragraphs, links: [home(settings)] };
}

export function crossSitePage(settings: Settings): Page {
  const paragraphs = [
    'That request came from another site, so nothing was changed. To log in, open the link in your message.',
  ];
  return { status: 403, title: 'We stopped that request', paragraphs, links: [home(settings)] };
}

export function continuePage(attempt: string, { appName }: Settings): Page {
  const paragraphs = [`Press the button to log in to ${appName}. This link works only once.`];
  return {
    status: 200,
    title: 'Ready when you are',
    paragraphs,
    button: { label: 'Log in', fields: { attempt } },
    links: [],
  };
}

export function switchPage(attempt: string, settings: Settings): Page {
  return {
    status: 200,
    title: 'Switch accounts?',
    paragraphs: [
      'This link is for a different account from the one that is logged in here. Switching logs that one out.',
    ],
    button: { label: 'Switch account', fields: { attempt } },
    links: [{ label: 'Stay in the current account', href: settings.homeUrl }],
  };
}

/** `maskedAddress` is where a new link can go, if one can. */
export function deadPage(
  status: DeadStatus,
  destination: string,
  maskedAddress: string | undefined,
  settings: Settings,
): Page {
  if (status === 'revoked') {
    const paragraphs = ['It was withdrawn to keep the account safe. Use a newer message, or log in the usual way.'];
    return { status: 410, title: 'This link no longer works', paragraphs, links: [home(settings)] };
  }
  const why =
    status === 'expired'
      ? 'Links last a limited time, to keep your account safe.'
      : 'It works only once, to keep your account safe.';
  return {
    status: 410,
    title: status === 'expired' ? 'This link has expired' : 'This link was already used',
    paragraphs: [
      `${why} ${maskedAddress ? `We can send a new one to ${maskedAddress}.` : 'You can still go on and log in the usual way.'}`,
    ],
    button: maskedAddress ? { label: 'Send me a new link', fields: { action: 'resend' } } : undefined,
    links: [onward(destination)],
  };
}

export function resentPage(maskedAddress: string, destination: string): Page {
  const hint = maskedAddress.includes('@')
    ? 'If you don’t see it in a minute, look in your spam folder.'
    : 'It should arrive within a minute.';
  return {
    status: 200,
    title: 'A new link is on its way',
    paragraphs: [`We are sending it to ${maskedAddress}. ${hint}`],
    links: [onward(destination)],
  };
}

export function throttledPage(maskedAddress: string, waitSec: number, destination: string): Page {
  const wait = waitSec <= 60 ? 'a minute' : waitSec <= 3600 ? 'an hour' : `${Math.ceil(waitSec / 3600)} hours`;
  return {
    status: 429,
    title: 'We have already sent a new link',
    paragraphs: [`Look for the latest message to ${maskedAddress}. If it hasn’t come, you can ask again in ${wait}.`],
    button: { label: 'Ask again', fields: { action: 'resend' } },
    links: [onward(destination)],
  };
}

/** After a POST the same form is offered again: its attempt may be the one that spent the link. */
export function unavailablePage(postedFields: Readonly<Record<string, string>> | undefined, settings: Settings): Page {
  return {
    status: 503,
    title: 'We can’t do that just now',
    paragraphs: ['The trouble is on our side. Please try again in a few seconds.'],
    button: postedFields && { label: 'Try again', fields: postedFields },
    links: postedFields ? [home(settings)] : [{ label: 'Try again', href: OWN_URL }, home(settings)],
  };
}

export function welcomePage(session: Session | undefined, settings: Settings): Page {
  const links = settings.hasApp ? [home(settings)] : [];
  if (!session)
    return {
      status: 200,
      title: 'Nobody is logged in',
      paragraphs: ['To log in, open the link in your message.'],
      links,
    };
  return {
    status: 200,
    title: 'You are logged in',
    paragraphs: [
      `Logged in as ${session.user}.`,
      ...Object.entries(session.claims).map(([name, value]) => `${name}: ${value}`),
    ],
    button: { label: 'Log out', fields: {}, action: `${settings.basePath}/-/logout` },
    links,
  };
}

export function loggedOutPage(settings: Settings): Page {
  return {
    status: 200,
    title: 'You are logged out',
    paragraphs: ['You can close this page.'],
    links: [home(settings)],
  };
}

export function nothingHerePage(status: 404 | 405, settings: Settings): Page {
  return {
    status,
    title: 'There is nothing here',
    paragraphs: ['To log in, open the link in your message.'],
    links: [home(settings)],
  };
}
