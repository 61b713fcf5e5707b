import { SESv2Client, SendEmailCommand } from '@aws-sdk/client-sesv2';
import { PublishCommand, SNSClient } from '@aws-sdk/client-sns';
import { withDeadline } from '../aws/deadline';
import { describeError } from '../base/errors';
import { chunks } from '../base/lists';
import type { Mailbox } from '../base/mailbox';
import type { Message, Send } from '../core/messages/channel';
import type { Settings } from '../core/settings/settings';
import { sortSendError } from './send-errors';

const SEND_DEADLINE_MS = 8000;
/** Neither service has an idempotency token, so a retry by the SDK could be a second message. */
const ONE_TRY = { maxAttempts: 1, requestHandler: { connectionTimeout: 2000 } };

/** RFC 2047. Eleven characters fit in one word's 75 at any width. */
function encodedWords(text: string): string {
  return chunks([...text], 11)
    .map((word) => `=?UTF-8?B?${Buffer.from(word.join('')).toString('base64')}?=`)
    .join(' ');
}

function formatMailbox({ name, address }: Mailbox): string {
  if (name === '') return address;
  return `${/^[\w -]+$/.test(name) ? name : encodedWords(name)} <${address}>`;
}

function emailCommand(
  { to, subject, text, html }: Extract<Message, { channel: 'email' }>,
  from: Mailbox | undefined,
): SendEmailCommand {
  const utf8 = (Data: string) => ({ Data, Charset: 'UTF-8' });
  return new SendEmailCommand({
    FromEmailAddress: from && formatMailbox(from),
    Destination: { ToAddresses: [to] },
    // A subject that merely looks like an encoded word would be decoded by the reader's client.
    Content: {
      Simple: {
        Subject: utf8(subject.includes('=?') ? encodedWords(subject) : subject),
        Body: { Text: utf8(text), Html: utf8(html) },
      },
    },
    // Tracking would pass the link through SES's redirector and into its events.
    ConfigurationOverrides: { Tracking: { ClickTrackingEnabled: 'DISABLED' } },
  });
}

function smsCommand({ to, text }: Message): PublishCommand {
  return new PublishCommand({
    PhoneNumber: to,
    Message: text,
    MessageAttributes: { 'AWS.SNS.SMS.SMSType': { DataType: 'String', StringValue: 'Transactional' } },
  });
}

export function createSend({ emailFrom }: Settings): Send {
  const ses = new SESv2Client(ONE_TRY);
  const sns = new SNSClient(ONE_TRY);
  return async (message) => {
    try {
      const { MessageId } = await (message.channel === 'email'
        ? withDeadline('SES', (options) => ses.send(emailCommand(message, emailFrom), options), SEND_DEADLINE_MS)
        : withDeadline('SNS', (options) => sns.send(smsCommand(message), options), SEND_DEADLINE_MS));
      return { outcome: 'sent', messageId: MessageId };
    } catch (error) {
      return { outcome: sortSendError(error), detail: describeError(error) };
    }
  };
}
