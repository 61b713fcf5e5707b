// The built bundles and the real SDK clients, on the local stack.
import { createHash } from 'node:crypto';
import { advance, sleep } from '../clock';
import { awsFailure, linksIn, startStack } from '../stack';

const STEPS = {
  GetSecretValue: 'keys',
  BatchGetItem: 'read',
  SendEmail: 'send',
  Publish: 'send',
  ChangeMessageVisibility: 'hide',
  SendMessage: 'enqueue',
};
const WRITES = { attempt: 'claim', link: 'links', outcome: 'outcome' };
const stepOf = ({ operation, body }) => STEPS[operation] ?? WRITES[/"pk":\{"S":"(\w+)#/.exec(body)?.[1]] ?? 'other';

function messageIn({ service, body }) {
  if (service === 'sns') {
    const form = new URLSearchParams(String(body));
    return { to: form.get('PhoneNumber'), text: form.get('Message') };
  }
  const mail = service === 'ses' && JSON.parse(body);
  return mail ? { to: mail.Destination.ToAddresses[0], text: mail.Content.Simple.Body.Text.Data } : undefined;
}

function failureOf(fault, { service }) {
  const [status, name] =
    {
      rejected: [400, 'MessageRejected'],
      throttled: service === 'ses' ? [429, 'TooManyRequestsException'] : [400, 'ThrottlingException'],
      failed: [500, 'InternalFailure'],
    }[fault] ?? [];
  if (!status) return undefined;
  if (service !== 'sns') return awsFailure(status, name);
  return { status, body: `<ErrorResponse><Error><Code>${name}</Code></Error></ErrorResponse>` };
}

export async function onBundles({ meet, ledger, queues, instances }) {
  const stack = await startStack({ pollers: 0 });
  const { manifest } = stack;
  const functions = Array.from({ length: instances }, () => stack.launch('generateLink'));

  function answerQueue({ body }) {
    const {
      QueueUrl,
      MessageBody = '',
      MessageAttributes,
      DelaySeconds,
      ReceiptHandle,
      VisibilityTimeout,
    } = JSON.parse(body);
    const queue = QueueUrl === manifest.urgentQueueUrl ? queues.urgent : queues.jobs;
    if (ReceiptHandle) queue.retryIn(ReceiptHandle, VisibilityTimeout);
    else if (QueueUrl === manifest.deadLetterQueueUrl)
      ledger.deadLettered(MessageBody, MessageAttributes.reason.StringValue);
    else queue.add(MessageBody, DelaySeconds);
    return {
      status: 200,
      body: JSON.stringify({ MD5OfMessageBody: createHash('md5').update(MessageBody).digest('hex') }),
    };
  }

  let killing;
  stack.fault = async (call, pass) => {
    if (call.caller === 'manage') return pass();
    const perform = call.service === 'sqs' ? () => answerQueue(call) : pass;
    const { reply, fault } = await meet(perform, call.caller === 'generateLink' && stepOf(call), messageIn(call));
    if (fault === 'killed') await killing;
    return reply ?? failureOf(fault, call);
  };

  return {
    queueArns: { jobs: 'jobs', urgent: manifest.urgentQueueArn },
    nowMs: () => Date.now(),
    advance,
    invoke: (instance, event) => functions[instance].invoke(event),
    kill() {
      // What a function had on the wire when it was killed must arrive within this round.
      killing = Promise.all(functions.map((one) => one.kill())).then(() => sleep(50));
      return killing;
    },
    requestLogin: stack.requestLogin,
    cancelCampaign: (campaign) => stack.manage({ action: 'cancelCampaign', campaign }),
    async keepHistory() {
      for (const line of stack.lines.splice(0)) if (line.startsWith('{')) ledger.logged(JSON.parse(line));
      stack.calls.length = 0;
    },
    async finish() {
      const unrecorded = await stack.flushHistory();
      stack.fault = undefined;
      const clicks = new Set();
      for (const text of ledger.repeated) clicks.add((await stack.visitor().open(linksIn({ text })[0])).status);
      const campaignStatus = await stack.manage({ action: 'campaignStatus', campaign: 'spring' });
      await stack.stop();
      return { campaignStatus, unrecorded: unrecorded.length, clicksOnSecondCopies: [...clicks] };
    },
  };
}
