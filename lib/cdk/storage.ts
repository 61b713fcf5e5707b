// An upgrade must never replace these. Their ids, and the secret's generator, are frozen.
import { Duration, type RemovalPolicy } from 'aws-cdk-lib';
import { AttributeType, BillingMode, type ITable, Table } from 'aws-cdk-lib/aws-dynamodb';
import { type ISecret, Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { type IQueue, Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { RECEIVE_LIMITS, VISIBILITY_TIMEOUT_SEC } from '../core/settings/deployment';

export interface Storage {
  readonly table: ITable;
  readonly secret: ISecret;
  readonly queue: IQueue;
  readonly urgentQueue: IQueue;
  readonly deadLetterQueue: IQueue;
}

export function createStorage(scope: Construct, removalPolicy: RemovalPolicy): Storage {
  const table = new Table(scope, 'Table', {
    partitionKey: { name: 'pk', type: AttributeType.STRING },
    billingMode: BillingMode.PAY_PER_REQUEST,
    timeToLiveAttribute: 'ttl',
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    removalPolicy,
  });
  const secret = new Secret(scope, 'KeyRing', {
    description: 'The keys that sign autologin links',
    // Any change here makes CloudFormation write a new value over the key ring.
    generateSecretString: {
      secretStringTemplate: '{"version":1}',
      generateStringKey: 'key',
      passwordLength: 64,
      excludePunctuation: true,
    },
    removalPolicy,
  });

  const common = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true, retentionPeriod: Duration.days(14) };
  const deadLetterQueue = new Queue(scope, 'DeadLetterQueue', common);
  const forJobs = {
    ...common,
    visibilityTimeout: Duration.seconds(VISIBILITY_TIMEOUT_SEC),
    deadLetterQueue: { queue: deadLetterQueue, maxReceiveCount: RECEIVE_LIMITS.redrive },
  };
  return {
    table,
    secret,
    deadLetterQueue,
    queue: new Queue(scope, 'Queue', forJobs),
    urgentQueue: new Queue(scope, 'UrgentQueue', forJobs),
  };
}
