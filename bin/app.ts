import { App } from 'aws-cdk-lib';
import { AutologinError } from '../lib/base/errors';
import { AutologinStack } from '../lib/cdk';

const app = new App();
try {
  new AutologinStack(app, app.node.tryGetContext('stackName'));
} catch (error) {
  if (!(error instanceof AutologinError)) throw error;
  console.error(error.message);
  process.exit(1);
}
