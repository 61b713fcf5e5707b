import { CfnResource, Stack, Token, Validations } from 'aws-cdk-lib';
import type { Construct } from 'constructs';

/** Where the construct departs from cdk-nag's AwsSolutions pack, and why. An app that runs the pack inherits these. */
export function acknowledgeFindings(scope: Construct): void {
  const { partition, region, account } = Stack.of(scope);
  const shown = (value: string, name: string) => (Token.isUnresolved(value) ? `<AWS::${name}>` : value);
  const ses = `arn:${shown(partition, 'Partition')}:ses:${shown(region, 'Region')}:${shown(account, 'AccountId')}`;

  Validations.of(scope).acknowledge(
    { id: 'AwsSolutions-APIG4', reason: 'This API is the login. The link in each request is its credential.' },
    {
      id: 'AwsSolutions-L1',
      reason: 'The bundles are tested on Node 24, and the runtime moves with a release of this package.',
    },
    {
      id: 'AwsSolutions-IAM5[Resource::*]',
      reason:
        "Neither a phone number nor SES's tracking override has an ARN, and an imported secret does not name its key.",
    },
    {
      id: `AwsSolutions-IAM5[Resource::${ses}:identity/*]`,
      reason:
        "SES checks the sender's address or its domain, and in the sandbox the recipient. A condition fixes the From address.",
    },
    {
      id: `AwsSolutions-IAM5[Resource::${ses}:configuration-set/*]`,
      reason: 'An identity may have a default configuration set, which SES checks too.',
    },
  );
}

/** cfn-lint's list of IAM actions is older than `ses:ApplyTrackingConfigurationOverrides`. */
export function acknowledgeNewAction(role: Construct): void {
  const policy = role.node.tryFindChild('DefaultPolicy')?.node.defaultChild;
  if (CfnResource.isCfnResource(policy)) policy.addMetadata('cfn-lint', { config: { ignore_checks: ['W3037'] } });
}

export function acknowledgeNoRotation(secret: Construct, reason: string): void {
  Validations.of(secret).acknowledge({ id: 'AwsSolutions-SMG4', reason });
}

export function acknowledgeNoRedrive(queue: Construct): void {
  Validations.of(queue).acknowledge({
    id: 'AwsSolutions-SQS3',
    reason: 'This queue is where failures go. They are tried again from it, and an alarm watches it.',
  });
}
