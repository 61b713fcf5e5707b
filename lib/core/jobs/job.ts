import { Refusal } from '../../base/errors';
import { optional, readBoolean, readIdentifier, refuseUnknownFields } from '../../base/input';
import { readTimeMs } from '../../base/time';
import { LINK_REQUEST_FIELDS, type LinkRequest, readLinkRequest } from '../links/link-request';
import { type Channel, channelOf, isChannelOn } from '../messages/channel';
import { type Content, readContent } from '../messages/content';
import { readRecipient } from '../people/recipient';
import type { Settings } from '../settings/settings';
import type { Opened } from './envelope';
import { type ResendOf, readResendOf } from './resend-job';
import { jobKeyOf } from './rows';

const JOB_FIELDS = [
  ...LINK_REQUEST_FIELDS,
  'to',
  'id',
  'queuedAt',
  'links',
  'subject',
  'text',
  'html',
  'data',
  'allowResend',
];
const CHANNEL_OFF = {
  email: 'is an e-mail address, but e-mail is off: set emailFrom',
  sms: 'is a phone number, but SMS is off: set smsEnabled',
};

export interface JobIdentity {
  readonly id: string;
  readonly user: string;
  readonly to: string;
  readonly key: string;
}

export interface Job extends JobIdentity {
  readonly queuedAtMs: number;
  readonly channel: Channel;
  readonly link: LinkRequest;
  readonly content: Content;
  readonly allowResend: boolean;
  readonly resendOf: ResendOf | undefined;
}

export function readJobIdentity({ fields, postmark }: Opened): JobIdentity {
  const user = readIdentifier('user', fields.user);
  const to = readRecipient('to', fields.to);
  const id = optional('id', fields.id, readIdentifier) ?? postmark.id;
  return { id, user, to, key: jobKeyOf(id, user, to) };
}

/** Throws a `Refusal` that names the first field at fault. */
export function readJob(opened: Opened, settings: Settings): Job {
  const { resendOf, ...fields } = opened.fields;
  refuseUnknownFields(fields, JOB_FIELDS);
  const identity = readJobIdentity(opened);
  const channel = channelOf(identity.to);
  if (!isChannelOn(channel, settings)) throw new Refusal('to', CHANNEL_OFF[channel]);
  const link = readLinkRequest(fields, channel === 'sms' ? 'short' : 'signed', settings);
  return {
    ...identity,
    queuedAtMs: Math.min(opened.postmark.queuedAtMs, optional('queuedAt', fields.queuedAt, readTimeMs) ?? Infinity),
    channel,
    link,
    content: readContent(fields, link.redirect, channel, settings),
    allowResend: optional('allowResend', fields.allowResend, readBoolean) ?? true,
    resendOf: optional('resendOf', resendOf, readResendOf),
  };
}
