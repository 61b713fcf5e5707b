// With these two, the command line and `/client` treat a local stack exactly as a deployed one.

import { errorField } from '../../../base/errors';
import { escapeHtml } from '../../../base/text';
import { type FunctionName, MANIFEST_DESCRIPTION, type Manifest } from '../../../core/settings/deployment';
import { json } from '../http';
import { awsError, queryReply, type StandIn, unsupported } from './aws-call';

const DIRECTLY_INVOKED = ['createLinks', 'manage', 'rotateKey'] as const;

export function lambdaStandIn(invoke: (name: FunctionName, event: unknown) => Promise<unknown>): StandIn {
  return async (call) => {
    const name = DIRECTLY_INVOKED.find((known) => call.url.includes(`/functions/${known}/invocations`));
    if (!name)
      return awsError(
        404,
        'ResourceNotFoundException',
        `Function not found. The local ones are ${DIRECTLY_INVOKED.join(', ')}.`,
      );
    try {
      return json(200, await invoke(name, JSON.parse(call.body.toString())));
    } catch (error) {
      return json(200, { errorMessage: errorField(error, 'message') }, { 'x-amz-function-error': 'Unhandled' });
    }
  };
}

export function cloudFormationStandIn(manifest: Manifest): StandIn {
  const output = `<Description>${MANIFEST_DESCRIPTION}</Description><OutputValue>${escapeHtml(JSON.stringify(manifest))}</OutputValue>`;
  const stacks = `<Stacks><member><Outputs><member>${output}</member></Outputs></member></Stacks>`;
  return (call) => (call.operation === 'DescribeStacks' ? queryReply(call, stacks) : unsupported(call));
}
