import { CreateTableCommand, DynamoDBClient, waitUntilTableExists } from '@aws-sdk/client-dynamodb';
import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { CreateQueueCommand, GetQueueAttributesCommand, type SQSClient } from '@aws-sdk/client-sqs';
import { type Manifest, RECEIVE_LIMITS, VISIBILITY_TIMEOUT_SEC } from '../../core/settings/deployment';
import { localAws } from '../../core/settings/local';
import type { SettingsInput } from '../../core/settings/settings';
import { formatRing } from '../../core/signing/ring-format';
import { newKey } from '../../core/signing/rotation';
import type { QueueAddress } from './stand-ins/event-source';

const TABLE_NAME = 'autologin';

async function createQueue(
  sqs: SQSClient,
  QueueName: string,
  Attributes?: Record<string, string>,
): Promise<QueueAddress> {
  const { QueueUrl = '' } = await sqs.send(new CreateQueueCommand({ QueueName, Attributes }));
  const reply = await sqs.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['QueueArn'] }));
  return { url: QueueUrl, arn: reply.Attributes?.QueueArn ?? '' };
}

async function createTable(client: DynamoDBClient): Promise<void> {
  await client.send(
    new CreateTableCommand({
      TableName: TABLE_NAME,
      KeySchema: [{ AttributeName: 'pk', KeyType: 'HASH' }],
      AttributeDefinitions: [{ AttributeName: 'pk', AttributeType: 'S' }],
      BillingMode: 'PAY_PER_REQUEST',
    }),
  );
  await waitUntilTableExists({ client, minDelay: 0.01, maxDelay: 0.1, maxWaitTime: 10 }, { TableName: TABLE_NAME });
}

/** Makes, on the stand-ins, what the construct makes on AWS. */
export async function provision(
  endpoint: string,
  sqs: SQSClient,
  settings: SettingsInput,
  laravelKey: string | undefined,
): Promise<{ manifest: Manifest; jobQueues: QueueAddress[] }> {
  const aws = localAws(endpoint, 'dev');
  const secrets = new SecretsManagerClient(aws);
  const createSecret = async (Name: string, SecretString: string) =>
    (await secrets.send(new CreateSecretCommand({ Name, SecretString }))).ARN ?? '';

  await createTable(new DynamoDBClient(aws));
  const deadLetters = await createQueue(sqs, 'dead-letters');
  const forJobs = {
    VisibilityTimeout: String(VISIBILITY_TIMEOUT_SEC),
    RedrivePolicy: JSON.stringify({ deadLetterTargetArn: deadLetters.arn, maxReceiveCount: RECEIVE_LIMITS.redrive }),
  };
  const [queue, urgentQueue] = [
    await createQueue(sqs, 'jobs', forJobs),
    await createQueue(sqs, 'urgent-jobs', forJobs),
  ];
  const manifest: Manifest = {
    name: 'dev',
    settings,
    tableName: TABLE_NAME,
    secretArn: await createSecret('key-ring', formatRing([{ key: newKey() }])),
    laravelSecretId: laravelKey && (await createSecret('laravel-key', laravelKey)),
    queueUrl: queue.url,
    urgentQueueUrl: urgentQueue.url,
    urgentQueueArn: urgentQueue.arn,
    deadLetterQueueUrl: deadLetters.url,
    logGroupName: 'the terminal of autologin dev',
    functions: { createLinks: 'createLinks', manage: 'manage', rotateKey: 'rotateKey' },
  };
  return { manifest, jobQueues: [queue, urgentQueue] };
}
