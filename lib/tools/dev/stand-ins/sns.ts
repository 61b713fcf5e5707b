import { measureSms } from '../../../core/messages/sms-parts';
import type { Receive } from '../inbox';
import { type Account, createQuota } from './account';
import { queryError, queryReply, type StandIn, unsupported } from './aws-call';

const MAX_MESSAGE_LENGTH = 1600;

/** Only SMS. AWS limits the parts in a second, not the messages. */
export function snsStandIn(account: Account, receive: Receive): StandIn {
  const second = createQuota(1000);
  return (call) => {
    if (call.operation === 'GetSMSSandboxAccountStatus')
      return queryReply(call, `<IsInSandbox>${account.smsSandbox === true}</IsInSandbox>`);
    if (call.operation !== 'Publish') return unsupported(call);
    const fields = new URLSearchParams(call.body.toString());
    const [to, text] = [fields.get('PhoneNumber') ?? '', fields.get('Message') ?? ''];
    if (!/^\+?[1-9]\d{1,14}$/.test(to))
      return queryError(
        400,
        'InvalidParameter',
        `Invalid parameter: PhoneNumber Reason: ${to} is not valid to publish to`,
      );
    if (text === '' || text.length > MAX_MESSAGE_LENGTH)
      return queryError(400, 'InvalidParameter', 'Invalid parameter: Message');
    const { parts } = measureSms(text);
    if (!second.hasRoom(account.smsPartsPerSecond, parts)) return queryError(400, 'Throttling', 'Rate exceeded');
    second.spend(parts);
    return queryReply(call, `<MessageId>${receive({ channel: 'sms', to, text }).id}</MessageId>`);
  };
}
