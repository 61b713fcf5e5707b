import { Annotations, Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { HostedZone } from 'aws-cdk-lib/aws-route53';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { distance } from 'fastest-levenshtein';
import { orRefusal, Refusal } from '../base/errors';
import { isBlank, readBoolean, readText } from '../base/input';
import { DAY_SEC, readDurationSec } from '../base/time';
import { listOf, readOrigin, readRate } from '../core/settings/readers';
import type { AutologinProps } from './props';

type Converters = {
  readonly [Name in keyof AutologinProps]-?: (field: string, value: unknown) => AutologinProps[Name];
};

const text = (field: string, value: unknown) => readText(field, value).trim();
const duration = (field: string, value: unknown) => Duration.seconds(readDurationSec(field, value));

function arn(field: string, value: unknown, service: string): string {
  const written = text(field, value);
  if (new RegExp(`^arn:[\\w-]+:${service}:[\\w-]+:\\d{12}:.+`).test(written)) return written;
  throw new Refusal(field, `must be an ARN that starts with arn:aws:${service}:`);
}

function removalPolicy(field: string, value: unknown): RemovalPolicy {
  const word = text(field, value).toLowerCase().replaceAll('_', '-');
  const policy = [RemovalPolicy.RETAIN, RemovalPolicy.DESTROY, RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE].find(
    (known) => known === word,
  );
  if (policy) return policy;
  throw new Refusal(field, 'must be "retain" or "destroy"');
}

function logRetention(field: string, value: unknown): RetentionDays {
  const allowed = Object.values(RetentionDays).filter((days) => typeof days === 'number');
  const days = /^\s*\d+\s*$/.test(String(value)) ? Number(value) : readDurationSec(field, value) / DAY_SEC;
  if (allowed.includes(days)) return days;
  throw new Refusal(field, `must be a number of days that CloudWatch Logs offers: ${allowed.join(', ')}`);
}

function convertersFor(scope: Construct): Converters {
  return {
    appUrl: text,
    appName: text,
    handoffUrl: text,
    linkOrigin: text,
    basePath: text,
    cookieDomain: text,
    emailFrom: text,
    domainName: (field, value) => text(field, value).toLowerCase(),
    allowedRedirectOrigins: listOf(readOrigin),
    smsEnabled: readBoolean,
    allowPermanentLinks: readBoolean,
    emailsPerSecond: readRate,
    smsPerSecond: readRate,
    requestsPerSecond: readRate,
    sessionLifetime: duration,
    resendWindow: duration,
    keyRotationInterval: duration,
    maxLinkLifetime: duration,
    removalPolicy,
    logRetention,
    certificate: (field, value) => Certificate.fromCertificateArn(scope, field, arn(field, value, 'acm')),
    alarmTopic: (field, value) => Topic.fromTopicArn(scope, field, arn(field, value, 'sns')),
    hostedZone: (field, value) => {
      const id = text(field, value).replace('/hostedzone/', '');
      if (/^Z[A-Z0-9]+$/.test(id)) return HostedZone.fromHostedZoneId(scope, field, id);
      throw new Refusal(
        field,
        'must be the id of a hosted zone, such as Z0123456789ABC; "aws route53 list-hosted-zones" shows it',
      );
    },
    laravelKeySecret: (field, value) => {
      const written = text(field, value);
      if (written.startsWith('base64:'))
        throw new Refusal(field, 'must be the name or ARN of a secret that holds the key, not the key itself');
      if (!written.startsWith('arn:')) return Secret.fromSecretNameV2(scope, field, written);
      const secretArn = arn(field, written, 'secretsmanager');
      return /-[A-Za-z0-9]{6}$/.test(secretArn)
        ? Secret.fromSecretCompleteArn(scope, field, secretArn)
        : Secret.fromSecretPartialArn(scope, field, secretArn);
    },
  };
}

/** Context is shared with the rest of the app, so a near miss may be someone else's and gets only a warning. */
function warnOfTypos(scope: Construct, names: readonly string[]): void {
  const plain = (name: string) => name.toLowerCase().replace(/[_-]/g, '');
  for (const key of Object.keys(scope.node.getAllContext())) {
    const meant = names.includes(key) ? undefined : names.find((name) => distance(plain(name), plain(key)) <= 2);
    if (meant)
      Annotations.of(scope).addWarningV2(
        `cdk-autologin:context-${key}`,
        `Context "${key}" is not a setting. Did you mean "${meant}"?`,
      );
  }
}

/** Reads every prop that `given` lacks from CDK context, and converts it to CDK's own types. */
export function propsFromContext(
  scope: Construct,
  given: AutologinProps,
): { props: AutologinProps; problems: string[] } {
  const converters = convertersFor(scope);
  warnOfTypos(scope, Object.keys(converters));
  const problems: string[] = [];
  const entries = Object.entries(converters).map(([name, convert]) => {
    const written: unknown = scope.node.tryGetContext(name);
    const value: unknown =
      Reflect.get(given, name) ?? (isBlank(written) ? undefined : orRefusal(() => convert(name, written)));
    if (!(value instanceof Refusal)) return [name, value];
    problems.push(value.message);
    return [name, undefined];
  });
  return { props: Object.fromEntries(entries), problems };
}
