import { Refusal } from '../../base/errors';
import { optional, readEntries, readText } from '../../base/input';
import type { JsonObject } from '../../base/json';
import { quote } from '../../base/text';
import { readDestination } from '../links/destination';
import type { Settings } from '../settings/settings';
import type { Channel } from './channel';
import { namesIn, parseTemplate, type Template } from './template';

export const MAIN_LINK = 'link';
const MAX_EXTRA_LINKS = 20;

/** What a job says to its reader. A missing template means the built-in one. */
export interface Content {
  readonly subject?: Template | undefined;
  readonly text?: Template | undefined;
  readonly html?: Template | undefined;
  readonly data: ReadonlyMap<string, string>;
  /** The destination of each link that the message uses, by its name in the templates. */
  readonly links: ReadonlyMap<string, string | undefined>;
}

function readDatum([name, value]: [string, unknown]): [string, string] {
  const field = `data.${name.slice(0, 60)}`;
  if (name === MAIN_LINK || name === 'links' || name.startsWith('links.'))
    throw new Refusal(field, 'is reserved for the login link; choose another name');
  if (typeof value === 'object') throw new Refusal(field, 'must be a string, a number or a boolean; data is flat');
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw new Refusal(field, 'is not a number that JSON carries exactly; send it as a string');
  }
  return [name, String(value).toWellFormed()];
}

function readExtraLinks(value: unknown, settings: Settings): [string, string][] {
  const entries = readEntries('links', value);
  if (entries.length > MAX_EXTRA_LINKS) throw new Refusal('links', `holds more than ${MAX_EXTRA_LINKS} destinations`);
  return entries.map(([name, redirect]) => {
    if (!/^[\p{L}\p{N}_.-]{1,100}$/u.test(name))
      throw new Refusal('links', `${quote(name)} cannot be a name: use letters, digits, "_", "." and "-"`);
    return [`links.${name}`, readDestination(`links.${name}`, redirect, settings)];
  });
}

export function readContent(
  fields: JsonObject,
  redirect: string | undefined,
  channel: Channel,
  settings: Settings,
): Content {
  const data = new Map(readEntries('data', fields.data).map(readDatum));
  const links = new Map<string, string | undefined>([[MAIN_LINK, redirect], ...readExtraLinks(fields.links, settings)]);
  const known = new Set([...links.keys(), ...data.keys()]);
  const linksIn = (template: Template) => namesIn(template).filter((name) => links.has(name));

  function readTemplate(field: 'subject' | 'text' | 'html'): Template | undefined {
    const source = optional(field, fields[field], readText);
    // One job shape may serve both channels, so an SMS ignores the parts that only e-mail has.
    if (source === undefined || (channel === 'sms' && field !== 'text')) return undefined;
    const template = parseTemplate(field, source, known);
    const hasLink = linksIn(template).length > 0;
    if (field === 'subject' && hasLink) throw new Refusal(field, 'cannot hold a link, since mail servers log subjects');
    if (field !== 'subject' && !hasLink) throw new Refusal(field, 'must use a link: {{link}} or {{links.name}}');
    return template;
  }

  const [subject, text, html] = [readTemplate('subject'), readTemplate('text'), readTemplate('html')];
  const used = new Set([...(text ? linksIn(text) : [MAIN_LINK]), ...linksIn(html ?? [])]);
  return { subject, text, html, data, links: new Map([...links].filter(([name]) => used.has(name))) };
}
