import { isSend, sqsEvent } from './sqs-event';

/** Hands one message to generateLink, on a stack whose queues nobody reads, and says what became of it. */
export async function handleOn(stack, message, timeoutMs) {
  const { deadLetterQueueUrl } = stack.manifest;
  const [letters, calls, lines] = [stack.count(deadLetterQueueUrl), stack.calls.length, stack.events().length];
  const event = sqsEvent([message]);
  const { batchItemFailures } = await (timeoutMs
    ? stack.launch('generateLink').invoke(event, timeoutMs)
    : stack.invoke('generateLink', event));
  const made = stack.calls.slice(calls);
  const inputOf = (name) => JSON.parse(made.find(({ operation }) => operation === name)?.body ?? 'null');
  const copy = inputOf('SendMessage');
  const isDead = stack.count(deadLetterQueueUrl) > letters;
  return {
    kept: batchItemFailures.length === 1,
    letter: isDead ? { body: copy.MessageBody, reason: copy.MessageAttributes?.reason.StringValue } : undefined,
    sends: made.filter(isSend).length,
    delaySec: inputOf('ChangeMessageVisibility')?.VisibilityTimeout,
    // The queue never gave this message out, so it refuses to hide it, and that is logged as an error.
    event: stack
      .events()
      .slice(lines)
      .findLast(({ event }) => event !== 'error'),
    copy,
    made,
  };
}
