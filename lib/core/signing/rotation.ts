import { randomBytes } from 'node:crypto';
import { AutologinError } from '../../base/errors';
import { hashId } from '../../base/ids';
import type { Table } from '../ports/table';
import { keyRetentionSec, type Settings } from '../settings/settings';
import { JWKS_MAX_AGE_SEC, KEY_CACHE_MS, SIGNING_DELAY_MS } from './cache-times';
import { openKey, openRing } from './key-ring';
import { promisedSec } from './promise';
import { formatRing, parseRing, type StoredRing } from './ring-format';

/** The longest a published key can stay unseen: our cache, then an app's, and a minute for stale reads and skew. */
const CACHES_FOLLOW_MS = KEY_CACHE_MS + JWKS_MAX_AGE_SEC * 1000 + 60_000;

export interface SecretVersion {
  readonly id: string;
  readonly text: string;
}

type Stage = 'AWSPENDING' | 'AWSCURRENT';

export interface VersionedSecret {
  /** A finished rotation may leave its version pending as well as current. */
  readonly readCurrent: () => Promise<SecretVersion & { readonly isPending: boolean }>;
  /** Undefined unless this version has a value and is still the pending one. */
  readonly readPending: (id: string) => Promise<string | undefined>;
  readonly put: (version: SecretVersion, stages: readonly Stage[]) => Promise<void>;
  readonly promote: (id: string, currentId: string) => Promise<void>;
  readonly clearPending: (id: string) => Promise<void>;
}

export interface RotationContext {
  readonly secret: VersionedSecret;
  readonly settings: Settings;
  readonly table: Table;
  readonly nowMs: () => number;
}

export function newKey(): string {
  return randomBytes(32).toString('hex');
}

async function withNewKey(
  [retiring, ...retired]: StoredRing,
  { settings, table, nowMs }: RotationContext,
): Promise<string> {
  const retentionSec = await promisedSec(openKey(retiring.key, retiring), settings, table);
  const signsFromMs = nowMs() + SIGNING_DELAY_MS;
  const verifiesUntilMs = retentionSec === undefined ? undefined : signsFromMs + retentionSec * 1000;
  const stillNeeded = retired.filter((old) => (old.verifiesUntilMs ?? Infinity) >= nowMs());
  const added = { key: newKey(), signsFromMs, keptForSec: keyRetentionSec(settings) };
  return formatRing([added, { ...retiring, keptForSec: undefined, verifiesUntilMs }, ...stillNeeded]);
}

async function createSecret(token: string, context: RotationContext): Promise<void> {
  const { secret } = context;
  const current = await secret.readCurrent();
  if (isFinished(token, current) || (await secret.readPending(token)) !== undefined) return;
  await secret.put({ id: token, text: await withNewKey(parseRing(current.text), context) }, ['AWSPENDING']);
}

/** Saving a schedule runs this step alone, with no new key: then the current ring is what is tested. */
async function testSecret(token: string, { secret, nowMs }: RotationContext): Promise<void> {
  const text = (await secret.readPending(token)) ?? (await secret.readCurrent()).text;
  for (const key of openRing(parseRing(text))(nowMs()).verifying) key.sessionKeys();
}

const rebuiltId = (token: string) => hashId('rebuilt ring', token);
const isFinished = (token: string, current: SecretVersion) => [token, rebuiltId(token)].includes(current.id);

async function finishSecret(token: string, context: RotationContext): Promise<void> {
  const { secret, nowMs } = context;
  const [current, pendingText] = await Promise.all([secret.readCurrent(), secret.readPending(token)]);
  if (pendingText === undefined) {
    if (isFinished(token, current)) return;
    throw new AutologinError('rotation-failed', 'This rotation has no pending key ring to finish.');
  }
  if (!isFinished(token, current)) {
    const ring = parseRing(current.text);
    const [added, basedOn] = parseRing(pendingText);
    // A rotation that resumes late would sign before the caches knew its key, and one that was overtaken by an
    // emergency would bring dropped keys back. Either adds its key to today's ring instead.
    const isSound = basedOn?.key === ring[0].key && (added.signsFromMs ?? 0) >= nowMs() + CACHES_FOLLOW_MS;
    if (isSound) return secret.promote(token, current.id);
    await secret.put({ id: rebuiltId(token), text: await withNewKey(ring, context) }, ['AWSCURRENT']);
  }
  // Secrets Manager may count a rotation as failed if AWSPENDING is taken off its current version. Left on any other
  // version, it blocks the next rotation.
  if (current.id !== token) await secret.clearPending(token);
}

/** One of Secrets Manager's four steps. Each may be run again at any time. */
export async function runRotationStep(step: string, token: string, context: RotationContext): Promise<void> {
  if (step === 'createSecret') return createSecret(token, context);
  // The secret is the key's only home, so there is no other system to tell.
  if (step === 'setSecret') return;
  if (step === 'testSecret') return testSecret(token, context);
  if (step === 'finishSecret') return finishSecret(token, context);
  throw new AutologinError('rotation-failed', `Unknown rotation step "${step}".`);
}

/** Replaces the whole ring, readable or not, with one new key. Every link and session ends. */
export async function dropAllKeys(token: string, { secret, settings }: RotationContext): Promise<void> {
  const current = await secret.readCurrent();
  if (current.id === token) return;
  const text = formatRing([{ key: newKey(), keptForSec: keyRetentionSec(settings) }]);
  await secret.put({ id: token, text }, current.isPending ? ['AWSCURRENT', 'AWSPENDING'] : ['AWSCURRENT']);
}
