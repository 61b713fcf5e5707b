import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { withDeadline } from '../../aws/deadline';
import { AutologinError, errorField } from '../../base/errors';
import { type AwsOptions, type Client, createClient } from '../../client';
import { MANIFEST_DESCRIPTION, type Manifest } from '../../core/settings/deployment';
import { localAws } from '../../core/settings/local';
import { readSettings, type Settings } from '../../core/settings/settings';
import { usageError } from './output';

/** Generous, because finding credentials may mean a call to SSO or STS first. */
const DEADLINE_MS = 30_000;

export interface TargetOptions {
  readonly stack: string;
  readonly construct?: string;
  readonly region?: string;
  readonly profile?: string;
  /** The port of `autologin dev`. */
  readonly dev?: number;
}

/** A stack, deployed or local. */
export interface Target {
  readonly manifest: Manifest;
  readonly settings: Settings;
  readonly aws: AwsOptions;
  readonly client: Client;
}

export function ask<T>(service: string, call: (options: { abortSignal: AbortSignal }) => Promise<T>): Promise<T> {
  return withDeadline(service, call, DEADLINE_MS);
}

async function readManifests(aws: AwsOptions, { stack, dev }: TargetOptions): Promise<Manifest[]> {
  const cloudFormation = new CloudFormationClient(aws);
  try {
    const { Stacks } = await ask('CloudFormation', (options) =>
      cloudFormation.send(new DescribeStacksCommand({ StackName: stack }), options),
    );
    const outputs = (Stacks?.[0]?.Outputs ?? []).filter(({ Description }) => Description === MANIFEST_DESCRIPTION);
    return outputs.map(({ OutputValue = '' }) => JSON.parse(OutputValue));
  } catch (error) {
    if (dev)
      throw new AutologinError(
        'unavailable',
        `autologin dev does not answer at ${aws.endpoint}. Start it, or give its port: --dev PORT.`,
      );
    if (!/does not exist/.test(errorField(error, 'message'))) throw error;
    const where = await cloudFormation.config.region();
    throw new AutologinError(
      'stack-not-found',
      `There is no stack "${stack}" in ${where}. Pass --stack and --region, or run "cdk deploy".`,
    );
  }
}

export async function findTarget(options: TargetOptions): Promise<Target> {
  const { stack, construct, region, profile, dev } = options;
  const aws = dev ? localAws(`http://127.0.0.1:${dev}`, 'cli') : { region, profile };
  const all = await readManifests(aws, options);
  if (all.length === 0)
    throw new AutologinError(
      'stack-not-found',
      `Stack "${stack}" holds no deployed Autologin construct. Pass --stack with the one that does.`,
    );
  const [manifest, ...others] = all.filter(({ name }) => construct === undefined || name.endsWith(`/${construct}`));
  if (!manifest || others.length > 0)
    throw usageError(`Pass --construct with the end of one of: ${all.map(({ name }) => name).join(', ')}.`);

  const { queueUrl, urgentQueueUrl, functions } = manifest;
  const client = createClient({
    queueUrl,
    urgentQueueUrl,
    createLinksFunction: functions.createLinks,
    manageFunction: functions.manage,
    aws,
  });
  return { manifest, settings: readSettings(manifest.settings), aws, client };
}
