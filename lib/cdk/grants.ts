import { Stack } from 'aws-cdk-lib';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Autologin } from './autologin';

export interface AutologinGrants {
  /** Put jobs on `queue` and `urgentQueue`. Whoever may do this can log in as anyone. */
  sendJobs(grantee: IGrantable): Grant;
  /** Call `createLinks`. Whoever may do this can log in as anyone. */
  createLinks(grantee: IGrantable): Grant;
  /** Call `requestLogin`. Whoever may do this can log in as anyone. */
  requestLogin(grantee: IGrantable): Grant;
  /** Inspect, read history, revoke, erase and stop campaigns. */
  manage(grantee: IGrantable): Grant;
  /** Inspect and read history, with `/client` or the command line, and nothing else. */
  support(grantee: IGrantable): Grant;
}

const grant = (grantee: IGrantable, action: string, arn: string) =>
  Grant.addToPrincipal({ grantee, actions: [action], resourceArns: [arn] });
const invoke = (grantee: IGrantable, target: IFunction) => grant(grantee, 'lambda:InvokeFunction', target.functionArn);

export function createGrants(autologin: Autologin): AutologinGrants {
  return {
    sendJobs: (grantee) =>
      autologin.queue.grantSendMessages(grantee).combine(autologin.urgentQueue.grantSendMessages(grantee)),
    createLinks: (grantee) => invoke(grantee, autologin.createLinksFunction),
    requestLogin: (grantee) => invoke(grantee, autologin.requestLoginFunction),
    manage: (grantee) => invoke(grantee, autologin.manageFunction),
    // IAM cannot see which action an invocation asks for, so reading has a function of its own.
    support: (grantee) =>
      invoke(grantee, autologin.supportFunction).combine(
        grant(grantee, 'cloudformation:DescribeStacks', Stack.of(autologin).stackId),
      ),
  };
}
