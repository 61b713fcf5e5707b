import { CfnOutput, Duration, RemovalPolicy, Stack, Token } from 'aws-cdk-lib';
import type { HttpApi, IHttpRouteAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaAuthorizer, HttpLambdaResponseType } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import type { Distribution } from 'aws-cdk-lib/aws-cloudfront';
import type { Metric, MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { type ILogGroup, LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { EVENT_METRICS, REASON_METRICS } from '../core/ports/events/metrics';
import { type Deployment, MANIFEST_DESCRIPTION, type Manifest } from '../core/settings/deployment';
import { throwIfAny } from '../core/settings/settings';
import { acknowledgeFindings } from './acknowledgements';
import { createApi, forwardThrough, routeTo } from './api';
import { checkProps, settingsInputOf } from './check-props';
import { consumeQueues, createFunction, type FunctionInputs, scheduleRotation } from './functions';
import { type AutologinGrants, createGrants } from './grants';
import { auditMetric, createMonitoring } from './monitoring';
import type { AutologinProps } from './props';
import { createStorage, type Storage } from './storage';

/** Secrets Manager cannot resolve a partial ARN whose name ends like "-secret", so a name is used where one will do. */
function secretIdOf(secret: ISecret, { account, region }: Stack): string {
  const isHere = secret.env.account === account && secret.env.region === region;
  return secret.secretFullArn ?? (isHere ? secret.secretName : secret.secretArn);
}

function describeDeployment(scope: Construct, storage: Storage, props: AutologinProps, apiOrigin: string): Deployment {
  const stack = Stack.of(scope);
  const settings = settingsInputOf(props);
  return {
    name: stack.stackName + scope.node.path.slice(stack.node.path.length),
    settings: { ...settings, linkOrigin: settings.linkOrigin || apiOrigin },
    tableName: storage.table.tableName,
    secretArn: storage.secret.secretArn,
    laravelSecretId: props.laravelKeySecret && secretIdOf(props.laravelKeySecret, stack),
    queueUrl: storage.queue.queueUrl,
    urgentQueueUrl: storage.urgentQueue.queueUrl,
    urgentQueueArn: storage.urgentQueue.queueArn,
    deadLetterQueueUrl: storage.deadLetterQueue.queueUrl,
  };
}

/** Jobs on a queue become links, sent by e-mail or SMS, that log their readers in. */
export class Autologin extends Construct {
  readonly queue: IQueue;
  /** For jobs that must not wait behind a campaign. */
  readonly urgentQueue: IQueue;
  readonly deadLetterQueue: IQueue;
  readonly table: ITable;
  readonly secret: ISecret;
  readonly api: HttpApi;
  /** Holds the audit events of every function. */
  readonly logGroup: ILogGroup;
  readonly createLinksFunction: IFunction;
  readonly manageFunction: IFunction;
  /** `linkOrigin` + `basePath`: what `/session` calls `baseUrl`. */
  readonly baseUrl: string;
  readonly grants: AutologinGrants;

  private readonly inputs: FunctionInputs;
  private authorizerFunction: IFunction | undefined;
  private sharedAuthorizer: IHttpRouteAuthorizer | undefined;

  constructor(scope: Construct, id: string, props: AutologinProps = {}) {
    super(scope, id);
    const { settings, problems } = checkProps(props);
    throwIfAny(problems);

    const removalPolicy = props.removalPolicy ?? RemovalPolicy.RETAIN;
    const logs = { retention: props.logRetention ?? RetentionDays.THREE_MONTHS, removalPolicy };
    const storage = createStorage(this, removalPolicy);
    ({
      queue: this.queue,
      urgentQueue: this.urgentQueue,
      deadLetterQueue: this.deadLetterQueue,
      table: this.table,
      secret: this.secret,
    } = storage);
    this.api = createApi(this, props, logs);
    this.logGroup = new LogGroup(this, 'Log', logs);

    const deployment = describeDeployment(this, storage, props, this.api.apiEndpoint);
    const { linkOrigin } = deployment.settings;
    this.baseUrl = Token.isUnresolved(linkOrigin) ? `${linkOrigin}${settings.basePath}` : settings.linkBase;
    this.inputs = { props, settings, storage, deployment, logGroup: this.logGroup };

    consumeQueues(createFunction(this, 'generateLink', this.inputs), storage, settings);
    routeTo(this.api, createFunction(this, 'autologin', this.inputs));
    const rotateKey = createFunction(this, 'rotateKey', this.inputs);
    scheduleRotation(this.secret, rotateKey, settings);
    this.createLinksFunction = createFunction(this, 'createLinks', this.inputs);
    this.manageFunction = createFunction(this, 'manage', this.inputs);
    this.grants = createGrants(storage, this.createLinksFunction, this.manageFunction);
    createMonitoring(this, this.api, rotateKey, this.inputs);
    acknowledgeFindings(this);

    const functions = {
      createLinks: this.createLinksFunction.functionName,
      manage: this.manageFunction.functionName,
      rotateKey: rotateKey.functionName,
    };
    const manifest: Manifest = { ...deployment, logGroupName: this.logGroup.logGroupName, functions };
    new CfnOutput(this, 'Manifest', {
      description: MANIFEST_DESCRIPTION,
      value: Stack.of(this).toJsonString(manifest),
    });
  }

  /** For routes of your own HTTP API. Its context holds `user`, `linkClaims` and `expiresAt`. Made on first use. */
  get authorizer(): IHttpRouteAuthorizer {
    this.sharedAuthorizer ??= this.newAuthorizer();
    return this.sharedAuthorizer;
  }

  /** An authorizer belongs to one API, so each further API needs one of these. They share a function. */
  newAuthorizer(): IHttpRouteAuthorizer {
    this.authorizerFunction ??= createFunction(this, 'authorizer', this.inputs);
    return new HttpLambdaAuthorizer('Autologin', this.authorizerFunction, {
      identitySource: ['$request.header.Cookie'],
      responseTypes: [HttpLambdaResponseType.SIMPLE],
      // A cached answer would outlive a logout or a revocation.
      resultsCacheTtl: Duration.seconds(0),
    });
  }

  /** Serves `basePath` from the app's own distribution. Set `linkOrigin` to the distribution's origin too. */
  addToDistribution(distribution: Distribution): void {
    forwardThrough(distribution, this.api, this.inputs.settings.basePath);
  }

  /** A count of audit events: the sum over five minutes, unless `options` say otherwise. */
  metric(name: string, options?: MetricOptions): Metric {
    return auditMetric(this.inputs.deployment.name, name, options);
  }

  metricSent(options?: MetricOptions): Metric {
    return this.metric(EVENT_METRICS.sent, options);
  }

  metricFailed(options?: MetricOptions): Metric {
    return this.metric(EVENT_METRICS.failed, options);
  }

  metricLogins(options?: MetricOptions): Metric {
    return this.metric(EVENT_METRICS.login, options);
  }

  metricRefused(options?: MetricOptions): Metric {
    return this.metric(EVENT_METRICS.refused, options);
  }

  metricResent(options?: MetricOptions): Metric {
    return this.metric(EVENT_METRICS.resent, options);
  }

  metricRevoked(options?: MetricOptions): Metric {
    return this.metric(EVENT_METRICS.revoked, options);
  }

  metricForgedLinks(options?: MetricOptions): Metric {
    return this.metric(REASON_METRICS.forged, options);
  }
}
