import { readEnvironment } from '../../lib/aws/environment';
import { createTable } from '../../lib/aws/table';
import { createVersionedSecret } from '../../lib/aws/versioned-secret';
import { createHandler } from './handler';

const environment = readEnvironment(process.env);

export const handler = createHandler({
  ...environment,
  table: createTable(environment.deployment.tableName),
  secret: createVersionedSecret(environment.deployment.secretArn),
});
