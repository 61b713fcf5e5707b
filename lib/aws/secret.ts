import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import type { Deployment } from '../core/settings/deployment';
import { createKeySource, type KeySource } from '../core/signing/key-source';
import { QUICK_CLIENT, withDeadline } from './deadline';

export function createSecretKeySource({ secretArn, laravelSecretId }: Deployment, nowMs: () => number): KeySource {
  const client = new SecretsManagerClient(QUICK_CLIENT);
  const reader = (SecretId: string) => async () =>
    (
      await withDeadline('Secrets Manager', (options) =>
        client.send(new GetSecretValueCommand({ SecretId, VersionStage: 'AWSCURRENT' }), options),
      )
    ).SecretString ?? '';
  return createKeySource(reader(secretArn), laravelSecretId ? reader(laravelSecretId) : undefined, nowMs);
}
