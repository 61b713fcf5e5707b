// What is sent when a job brings no words of its own.
import type { Settings } from '../settings/settings';
import type { Mail } from './mail-layout';
import { measureSms } from './sms-parts';
import { type Words, wordsFor } from './words';

export interface LinkTerms {
  readonly once: boolean;
  readonly lifetimeSec: number | undefined;
}

const MAX_SMS_PARTS = 2;
const SHORT_NAME_LENGTH = 12;

function describeTerms({ once, lifetimeSec }: LinkTerms, words: Words): string {
  if (lifetimeSec === undefined) return once ? words.say('mailWorksOnce') : '';
  return words.say(once ? 'mailWorksOnceFor' : 'mailWorksFor', { duration: words.duration(lifetimeSec) });
}

/** Chinese and Japanese put no space after their full stop. */
const sentences = (first: string, second: string) => `${first}${/^$|。$/.test(first) ? '' : ' '}${second}`;

export const builtInSubject = (code: string | undefined, words: Words) =>
  words.say(code === undefined ? 'mailSubject' : 'codeMailSubject');

export function builtInMail(url: string, code: string | undefined, terms: LinkTerms, words: Words): Mail {
  const intro = words.say('mailIntro');
  if (code === undefined) {
    const closing = sentences(describeTerms(terms, words), words.say('mailWarning'));
    return { intro, url, closing };
  }
  const { lifetimeSec } = terms;
  const life = lifetimeSec === undefined ? '' : words.say('codeMailTerms', { duration: words.duration(lifetimeSec) });
  return {
    intro,
    url,
    code: { intro: words.say('codeMailIntro'), digits: code },
    closing: sentences(life, words.say('codeMailWarning')),
  };
}

/** A phone offers the code to the page on this host, if this is the very last line. */
export function withCodeLine(text: string, code: string | undefined, { linkOrigin }: Settings): string {
  if (code === undefined) return text;
  const line = `\n@${new URL(linkOrigin).hostname} #${code}`;
  return text.trimEnd().endsWith(line) ? text.trimEnd() : `${text.trimEnd()}\n${line}`;
}

/** Where a long name or host would cost a third part, the name is cut, and then the words go. */
export function builtInSms(
  link: string,
  code: string | undefined,
  locale: string | undefined,
  settings: Settings,
): string {
  function worded(appName: string): string {
    const words = wordsFor({ ...settings, appName }, locale);
    const text = code === undefined ? words.say('sms', { link }) : words.say('codeSms', { link, code });
    return withCodeLine(text, code, settings);
  }
  const fits = (text: string) => measureSms(text).parts <= MAX_SMS_PARTS;
  const whole = worded(settings.appName);
  if (fits(whole)) return whole;
  const shorter = worded([...settings.appName].slice(0, SHORT_NAME_LENGTH).join('').trim());
  // No shortening helps a job that asked for a long signed link.
  return [shorter, withCodeLine(link, code, settings)].find(fits) ?? whole;
}
