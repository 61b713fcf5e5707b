import { Refusal } from '../../base/errors';
import { escapeHtml, oneLine } from '../../base/text';
import { describeDuration } from '../../base/time';
import type { Job } from '../jobs/job';
import type { Settings } from '../settings/settings';
import type { Message } from './channel';
import { MAIN_LINK } from './content';
import { measureSms } from './sms-parts';
import { fillTemplate, type Template } from './template';

const MAX_MESSAGE_BYTES = 1024 * 1024;
/** A header line's limit. */
const MAX_SUBJECT_LENGTH = 998;

function builtInText({ channel, link }: Job, appName: string): Template {
  if (channel === 'sms') return [`Log in to ${appName}: `, MAIN_LINK, ''];
  const terms = [link.once && 'once', link.lifetimeSec && `for ${describeDuration(link.lifetimeSec)}`].filter(Boolean);
  const life = terms.length > 0 ? `It works ${terms.join(', ')}. ` : '';
  return [
    `Open this link to log in to ${appName}:\n\n`,
    MAIN_LINK,
    `\n\n${life}Anyone who has it can log in as you, so please don't forward this message.\n`,
  ];
}

/** A letter or digit straight after a link would be read as part of it, so a space goes between them. */
function withLinksApart(text: string, urls: Iterable<string>): string {
  const apart = (part: string, at: number) => (at > 0 && /^[A-Za-z0-9]/.test(part) ? ` ${part}` : part);
  return [...urls].reduce((spaced, url) => spaced.split(url).map(apart).join(url), text);
}

const textAsHtml = (text: string) => escapeHtml(text).replace(/\r?\n/g, '<br>\n');
/** `ses:no-track` keeps SES's redirector from ever seeing the link. */
const anchor = (url: string) => `<a href="${escapeHtml(url)}" ses:no-track>${escapeHtml(url)}</a>`;

function htmlFromText(text: Template): Template {
  const last = text.length - 1;
  return text.map((part, at) =>
    at % 2 === 1 ? part : `${at === 0 ? '<p>' : ''}${textAsHtml(part)}${at === last ? '</p>' : ''}`,
  );
}

/** `urls` holds a link for each name in the job's `content.links`. */
export function renderMessage(job: Job, urls: ReadonlyMap<string, string>, { appName }: Settings): Message {
  const { content, to } = job;
  let bytesLeft = MAX_MESSAGE_BYTES;
  function fill(field: string, template: Template, textOf: (name: string) => string): string {
    const filled = fillTemplate(template, textOf, bytesLeft);
    if (filled === undefined) throw new Refusal(field, 'makes the message larger than 1 MiB');
    bytesLeft -= Buffer.byteLength(filled);
    return filled;
  }
  const plain = (name: string) => urls.get(name) ?? content.data.get(name) ?? '';

  const textTemplate = content.text ?? builtInText(job, appName);
  const text = withLinksApart(fill('text', textTemplate, plain), urls.values());
  if (job.channel === 'sms') {
    const { length, maxLength, encoding } = measureSms(text);
    if (length > maxLength)
      throw new Refusal('text', `makes an SMS of ${length} characters; the limit in ${encoding} is ${maxLength}`);
    return { channel: 'sms', to, text };
  }

  const subject = oneLine(fill('subject', content.subject ?? [], plain)) || `Your link to ${appName}`;
  if (subject.length > MAX_SUBJECT_LENGTH)
    throw new Refusal('subject', `is longer than ${MAX_SUBJECT_LENGTH} characters`);
  const html = content.html
    ? fill('html', content.html, (name) => escapeHtml(plain(name)))
    : fill('text', htmlFromText(textTemplate), (name) => (urls.has(name) ? anchor : textAsHtml)(plain(name)));
  return { channel: 'email', to, subject, text, html };
}
