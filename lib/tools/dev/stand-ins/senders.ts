import { randomUUID } from 'node:crypto';
import type { SendEmailRequest } from '@aws-sdk/client-sesv2';
import { json } from '../http';
import { queryReply, type StandIn, unsupported } from './aws-call';

export interface InboxMessage {
  readonly channel: 'email' | 'sms';
  readonly to: string;
  readonly subject: string | null;
  readonly text: string;
  readonly html: string | null;
}

/** As a mail client shows it. */
function decodeSubject(subject: string): string {
  return subject.replace(/=\?UTF-8\?B\?([^?]*)\?= ?/gi, (_, base64: string) =>
    Buffer.from(base64, 'base64').toString(),
  );
}

export function sesStandIn(inbox: InboxMessage[], emailsPerSecond: number): StandIn {
  return (call) => {
    if (call.operation === 'GetAccount') {
      return json(200, {
        ProductionAccessEnabled: true,
        SendingEnabled: true,
        SendQuota: { Max24HourSend: -1, MaxSendRate: emailsPerSecond, SentLast24Hours: 0 },
      });
    }
    if (call.operation !== 'SendEmail') return unsupported(call);
    const { Destination, Content }: SendEmailRequest = JSON.parse(call.body.toString());
    const { Subject, Body } = Content?.Simple ?? {};
    const to = String(Destination?.ToAddresses);
    inbox.push({
      channel: 'email',
      to,
      subject: decodeSubject(Subject?.Data ?? ''),
      text: Body?.Text?.Data ?? '',
      html: Body?.Html?.Data ?? null,
    });
    return json(200, { MessageId: randomUUID() });
  };
}

export function snsStandIn(inbox: InboxMessage[]): StandIn {
  return (call) => {
    if (call.operation === 'GetSMSSandboxAccountStatus') return queryReply(call, '<IsInSandbox>false</IsInSandbox>');
    if (call.operation !== 'Publish') return unsupported(call);
    const fields = new URLSearchParams(call.body.toString());
    inbox.push({
      channel: 'sms',
      to: fields.get('PhoneNumber') ?? '',
      subject: null,
      text: fields.get('Message') ?? '',
      html: null,
    });
    return queryReply(call, `<MessageId>${randomUUID()}</MessageId>`);
  };
}
