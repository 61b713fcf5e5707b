import { Duration, Stack } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  Code,
  type IFunction,
  Function as LambdaFunction,
  RecursiveLoop,
  Runtime,
} from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import { CfnRotationSchedule, type ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { builtPath } from '../base/built-path';
import { DAY_SEC } from '../base/time';
import {
  BATCH_SIZE,
  DEPLOYMENT_VARIABLE,
  type Deployment,
  FUNCTION_TIMEOUTS_SEC,
  type FunctionName,
} from '../core/settings/deployment';
import type { Settings } from '../core/settings/settings';
import { acknowledgeNewAction } from './acknowledgements';
import { readsLaravelKeys, statementsFor } from './policies';
import type { AutologinProps } from './props';
import type { Storage } from './storage';

/** Lambda gives CPU in proportion to memory, so those that a person waits for get more than they fill. */
const MEMORY_MB: Readonly<Record<FunctionName, number>> = {
  generateLink: 256,
  autologin: 512,
  createLinks: 512,
  requestLogin: 512,
  history: 256,
  manage: 256,
  authorizer: 512,
  rotateKey: 256,
};

export interface FunctionInputs {
  readonly props: AutologinProps;
  readonly settings: Settings;
  readonly storage: Storage;
  readonly deployment: Deployment;
  readonly logGroup: ILogGroup;
}

export function createFunction(
  scope: Construct,
  name: FunctionName,
  { props, settings, storage, deployment, logGroup }: FunctionInputs,
): IFunction {
  const id = name.replace(/^./, (first) => first.toUpperCase());
  const role = new Role(scope, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  for (const statement of statementsFor(name, storage, props, settings)) role.addToPrincipalPolicy(statement);
  if (name === 'generateLink' && settings.emailFrom) acknowledgeNewAction(role);
  if (readsLaravelKeys(name)) props.laravelKeySecret?.encryptionKey?.grantDecrypt(role);

  return new LambdaFunction(scope, id, {
    description: `cdk-autologin: ${name}`,
    code: Code.fromAsset(builtPath('functions', name)),
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    memorySize: MEMORY_MB[name],
    timeout: Duration.seconds(FUNCTION_TIMEOUTS_SEC[name]),
    environment: { [DEPLOYMENT_VARIABLE]: Stack.of(scope).toJsonString(deployment) },
    // A job that is throttled for days is queued afresh many times, which Lambda would take for a loop and stop.
    recursiveLoop: name === 'generateLink' ? RecursiveLoop.ALLOW : undefined,
    role,
    logGroup,
  });
}

/** Enough invocations to use the rate, if each sends a batch a second. More would only be paid to wait. */
function concurrencyFor({ emailsPerSecond, smsPerSecond }: Settings): number {
  return Math.min(1000, Math.max(2, Math.ceil((emailsPerSecond + smsPerSecond) / BATCH_SIZE)));
}

/** Each queue has its own share of invocations, so a campaign cannot crowd out an urgent job. */
export function consumeQueues(generateLink: IFunction, { queue, urgentQueue }: Storage, settings: Settings): void {
  for (const [id, { queueArn }] of Object.entries({ Jobs: queue, UrgentJobs: urgentQueue })) {
    generateLink.addEventSourceMapping(id, {
      eventSourceArn: queueArn,
      batchSize: BATCH_SIZE,
      reportBatchItemFailures: true,
      maxConcurrency: concurrencyFor(settings),
    });
  }
}

/** Built by hand because `addRotationSchedule` grants more than `rotateKey` calls. */
export function scheduleRotation(
  secret: ISecret,
  rotateKey: IFunction,
  { keyRotationIntervalSec: seconds }: Settings,
): void {
  rotateKey.addPermission('SecretsManager', {
    principal: new ServicePrincipal('secretsmanager.amazonaws.com'),
    sourceArn: secret.secretArn,
  });
  const rate = seconds < DAY_SEC ? `${Math.floor(seconds / 3600)} hours` : `${Math.floor(seconds / DAY_SEC)} days`;
  const schedule = new CfnRotationSchedule(secret, 'RotationSchedule', {
    secretId: secret.secretArn,
    rotationLambdaArn: rotateKey.functionArn,
    rotationRules: { scheduleExpression: `rate(${rate})` },
    // Otherwise a deploy would rotate.
    rotateImmediatelyOnUpdate: false,
  });
  schedule.node.addDependency(rotateKey);
}
