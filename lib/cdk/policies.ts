import { Stack, Token } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { FunctionName } from '../core/settings/deployment';
import type { Settings } from '../core/settings/settings';
import type { AutologinProps } from './props';
import type { Storage } from './storage';

/** The kinds of row that each function may touch with each call. So `manage` cannot store a link, for one. */
const ROW_ACCESS: Readonly<Record<FunctionName, Readonly<Record<string, readonly string[]>>>> = {
  generateLink: {
    BatchGetItem: ['attempt', 'outcome'],
    PutItem: ['attempt'],
    BatchWriteItem: ['link', 'outcome', 'failed'],
    UpdateItem: ['pace'],
  },
  autologin: {
    BatchGetItem: ['link', 'spent', 'revoked-user', 'revoked-link', 'ended', 'attempt', 'resends', 'ticket', 'help'],
    PutItem: ['spent', 'resends', 'redeemed'],
    BatchWriteItem: ['ended', 'ticket', 'help'],
  },
  createLinks: { BatchWriteItem: ['link'] },
  manage: {
    BatchGetItem: ['link', 'spent', 'revoked-user', 'revoked-link', 'attempt', 'outcome', 'failed'],
    PutItem: ['revoked-user'],
    BatchWriteItem: ['revoked-link'],
  },
  authorizer: { BatchGetItem: ['ended', 'revoked-user', 'revoked-link'] },
  rotateKey: {},
  requestLogin: {},
  history: {},
};

const allow = (actions: string[], resources: string[], conditions?: Record<string, unknown>) =>
  new PolicyStatement({ actions, resources, conditions });

export const readsLaravelKeys = (name: FunctionName) => name === 'autologin' || name === 'manage';

function* senderStatements(stack: Stack, props: AutologinProps, { emailFrom }: Settings): Generator<PolicyStatement> {
  if (emailFrom) {
    // SES checks the sender's identity or its domain's, any default configuration set, and in the sandbox the recipient.
    const resources = ['identity', 'configuration-set'].map((resource) =>
      stack.formatArn({ service: 'ses', resource, resourceName: '*' }),
    );
    yield allow(
      ['ses:SendEmail'],
      resources,
      Token.isUnresolved(props.emailFrom) ? undefined : { StringEquals: { 'ses:FromAddress': emailFrom.address } },
    );
    yield allow(['ses:ApplyTrackingConfigurationOverrides'], ['*']);
  }
  if (props.smsEnabled) {
    // A phone number has no ARN. SNS passes the message on to End User Messaging in the caller's name.
    yield allow(['sns:Publish'], ['*']);
    yield allow(['sms-voice:SendTextMessage'], ['*'], { StringEquals: { 'aws:CalledViaLast': 'sns.amazonaws.com' } });
  }
}

/** Just what the function calls. */
export function* statementsFor(
  name: FunctionName,
  storage: Storage,
  props: AutologinProps,
  settings: Settings,
): Generator<PolicyStatement> {
  const { table, secret, queue, urgentQueue, deadLetterQueue } = storage;
  yield allow(['secretsmanager:GetSecretValue'], [secret.secretArn]);
  for (const [call, kinds] of Object.entries(ROW_ACCESS[name])) {
    yield allow([`dynamodb:${call}`], [table.tableArn], {
      'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': kinds.map((kind) => `${kind}#*`) },
    });
  }

  const laravel = props.laravelKeySecret;
  if (laravel && readsLaravelKeys(name)) {
    // A secret imported by name lacks the six random characters that end its ARN.
    yield allow(['secretsmanager:GetSecretValue'], [laravel.secretFullArn ?? `${laravel.secretArn}-??????`]);
  }
  if (name === 'autologin') yield allow(['sqs:SendMessage'], [urgentQueue.queueArn]);
  if (name === 'rotateKey')
    yield allow(['secretsmanager:PutSecretValue', 'secretsmanager:UpdateSecretVersionStage'], [secret.secretArn]);
  if (name === 'generateLink') {
    const jobQueues = [queue.queueArn, urgentQueue.queueArn];
    yield allow(
      ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes', 'sqs:ChangeMessageVisibility'],
      jobQueues,
    );
    yield allow(['sqs:SendMessage'], [...jobQueues, deadLetterQueue.queueArn]);
    yield* senderStatements(Stack.of(table), props, settings);
  }
}
