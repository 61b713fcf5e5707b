import { randomUUID } from 'node:crypto';
import type { SendEmailRequest } from '@aws-sdk/client-sesv2';
import { toIso } from '../../../base/time';
import { ACCOUNT_ID } from './aws-call';
import { type BusEvent, busEvent } from './event-bridge';
import { bareAddress } from './ses-rules';

/** The addresses of SES's mailbox simulator that are not simply delivered to. Each takes a `+label`. */
const SIMULATOR = /^(bounce|suppressionlist|complaint)(?:\+[^@]*)?@simulator\.amazonses\.com$/i;

function mailOf(request: SendEmailRequest, messageId: string, timestamp: string) {
  const { FromEmailAddress = '', Destination, Content, EmailTags = [], ConfigurationSetName } = request;
  const [to, subject] = [Destination?.ToAddresses ?? [], Content?.Simple?.Subject?.Data];
  const headers = [
    { Name: 'From', Value: FromEmailAddress },
    { Name: 'To', Value: to.join(', ') },
    { Name: 'Subject', Value: subject },
    ...(Content?.Simple?.Headers ?? []),
  ];
  return {
    timestamp,
    messageId,
    source: FromEmailAddress,
    sendingAccountId: ACCOUNT_ID,
    destination: to.map(bareAddress),
    headersTruncated: false,
    headers: headers.map(({ Name, Value }) => ({ name: Name, value: Value })),
    commonHeaders: { from: [FromEmailAddress], to, messageId, subject },
    tags: {
      'ses:configuration-set': [ConfigurationSetName],
      ...Object.fromEntries(EmailTags.map(({ Name, Value }) => [Name, [Value]])),
    },
  };
}

/** What a configuration set publishes to EventBridge after SES has accepted a message. */
export function sesEventsOf(request: SendEmailRequest, messageId: string): BusEvent[] {
  if (!request.ConfigurationSetName) return [];
  const timestamp = toIso(Date.now());
  const mail = mailOf(request, messageId, timestamp);
  const [emailAddress = ''] = mail.destination;
  const event = (type: string, eventType: string, facts: object) =>
    busEvent('aws.ses', type, { eventType, mail, [eventType.toLowerCase()]: { timestamp, ...facts } });
  const simulated = SIMULATOR.exec(emailAddress)?.[1]?.toLowerCase();
  const feedbackId = randomUUID();

  if (simulated === 'bounce' || simulated === 'suppressionlist') {
    const diagnosticCode = `smtp; 550 5.1.1 <${emailAddress}>: user unknown`;
    const bouncedRecipients = [{ emailAddress, action: 'failed', status: '5.1.1', diagnosticCode }];
    const bounceSubType = simulated === 'bounce' ? 'General' : 'Suppressed';
    return [
      event('Email Bounced', 'Bounce', { feedbackId, bounceType: 'Permanent', bounceSubType, bouncedRecipients }),
    ];
  }
  const delivery = {
    recipients: mail.destination,
    processingTimeMillis: 1,
    smtpResponse: '250 2.6.0 Message received',
  };
  const complaint = {
    feedbackId,
    complaintSubType: null,
    complaintFeedbackType: 'abuse',
    complainedRecipients: [{ emailAddress }],
  };
  return [
    event('Email Delivered', 'Delivery', delivery),
    ...(simulated === 'complaint' ? [event('Email Complaint Received', 'Complaint', complaint)] : []),
  ];
}
