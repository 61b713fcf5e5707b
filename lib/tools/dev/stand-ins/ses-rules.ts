// What SES's API reference and its guide to header fields say that it refuses.
import type { MessageHeader, MessageTag, SendEmailRequest } from '@aws-sdk/client-sesv2';

const MAX_HEADERS = 15;
const MAX_HEADER_LINE = 996;
const SET_BY_SES =
  /^(from|to|cc|bcc|subject|date|message-id|mime-version|content-(type|disposition)|return-path|reply-to)$/i;
const ONCE_ONLY = /^(list-(unsubscribe(-post)?|id)|auto-submitted)$/i;

export const bareAddress = (mailbox: string) => /<([^<>]*)>$/.exec(mailbox)?.[1] ?? mailbox;

function addressProblem(mailbox: string): string | undefined {
  if (/[^ -~]/.test(mailbox)) return 'Address contains control or non-ASCII characters.';
  const name = mailbox.endsWith('>') ? mailbox.slice(0, mailbox.lastIndexOf('<')).trim() : '';
  if (!/^("([^"\\]|\\.)*"|[^"<>@,;:()[\]\\]*)$/.test(name)) return 'Illegal address';
  return /^("([^"\\]|\\.)+"|[^\s"<>@,;]+)@[\w.-]+$/.test(bareAddress(mailbox)) ? undefined : 'Illegal address';
}

function headerProblem({ Name = '', Value = '' }: MessageHeader, at: number, all: MessageHeader[]): string | undefined {
  if (at >= MAX_HEADERS) return `A message may have at most ${MAX_HEADERS} headers.`;
  if (!/^[!-9;-~]{1,126}$/.test(Name))
    return 'A header name must be 1 to 126 printable ASCII characters, with no colon.';
  if (!/^[ -~]{1,995}$/.test(Value)) return `The value of ${Name} must be 1 to 995 printable ASCII characters.`;
  if (Name.length + Value.length > MAX_HEADER_LINE) return `${Name} and its value are longer than ${MAX_HEADER_LINE}.`;
  if (SET_BY_SES.test(Name)) return `Header <${Name}> is not supported.`;
  const isRepeat = all.slice(0, at).some((earlier) => earlier.Name?.toLowerCase() === Name.toLowerCase());
  return isRepeat && ONCE_ONLY.test(Name) ? `Duplicate header '${Name}'.` : undefined;
}

function tagProblem({ Name = '', Value = '' }: MessageTag): string | undefined {
  const bad = [Name, Value].find((text) => !/^[\w-]{1,256}$/.test(text));
  return bad === undefined
    ? undefined
    : `Invalid tag <${bad}>: only up to 256 ASCII letters, digits, '_' and '-' are allowed.`;
}

/** The message of the BadRequestException, if the request would get one. */
export function requestProblem(request: SendEmailRequest): string | undefined {
  const { FromEmailAddress, Destination, ReplyToAddresses = [], EmailTags = [], Content } = request;
  const recipients = Destination?.ToAddresses ?? [];
  if (!FromEmailAddress) return 'Source cannot be empty';
  if (recipients.length === 0) return "Missing required header 'To'.";
  if (!Content?.Simple?.Subject || !Content.Simple.Body)
    return 'autologin dev takes only Simple content, with a subject and a body.';
  return [
    ...[FromEmailAddress, ...recipients, ...ReplyToAddresses].map(addressProblem),
    ...(Content.Simple.Headers ?? []).map(headerProblem),
    ...EmailTags.map(tagProblem),
  ].find(Boolean);
}
