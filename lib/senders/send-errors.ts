import { errorField, isThrottling } from '../base/errors';
import { isObject } from '../base/json';
import type { SendFailure } from '../core/messages/channel';

const PERMANENT =
  /^(BadRequest|MessageRejected|InvalidParameter(Value)?|ParameterValueInvalid|Validation)(Exception)?$/;
/** The request never left this machine. */
const BEFORE_CONNECTING = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH'];

function httpStatus(error: unknown): number {
  return isObject(error) && isObject(error.$metadata) ? Number(error.$metadata.httpStatusCode) : Number.NaN;
}

/** Sorts an error from SES or SNS by its name, and then by what its status says about whether the message went. */
export function sortSendError(error: unknown): SendFailure {
  const status = httpStatus(error);
  if (isThrottling(error) || status === 429)
    return /daily|24.hour/i.test(errorField(error, 'message')) ? 'daily-quota' : 'throttled';
  if (PERMANENT.test(errorField(error, 'name'))) return 'rejected';
  // Sending paused, account suspended, MAIL FROM not verified, not found, access denied: all ours to mend.
  if (status >= 400 && status < 500 && status !== 408) return 'set-up';
  // 502 and 504 come from a gateway, which cannot know what the service behind it did.
  if (status === 500 || status === 503 || BEFORE_CONNECTING.includes(errorField(error, 'code'))) return 'passing';
  return 'unknown';
}
