import { randomBytes } from 'node:crypto';
import { AutologinError } from '../../base/errors';
import { hashId } from '../../base/ids';
import { keyRetentionSec, type Settings } from '../settings/settings';
import { JWKS_MAX_AGE_SEC, KEY_CACHE_MS, SIGNING_DELAY_MS } from './cache-times';
import { openRing } from './key-ring';
import { formatRing, parseRing, type StoredRing } from './ring-format';

/** The longest a published key can stay unseen: our cache, then an app's, and a minute for stale reads and skew. */
const CACHES_FOLLOW_MS = KEY_CACHE_MS + JWKS_MAX_AGE_SEC * 1000 + 60_000;

export interface SecretVersion {
  readonly id: string;
  readonly text: string;
}

export interface VersionedSecret {
  readonly readCurrent: () => Promise<SecretVersion>;
  /** Undefined unless this version has a value and is still the pending one. */
  readonly readPending: (id: string) => Promise<string | undefined>;
  readonly put: (version: SecretVersion, stage: 'AWSPENDING' | 'AWSCURRENT') => Promise<void>;
  readonly promote: (id: string, currentId: string) => Promise<void>;
  readonly clearPending: (id: string) => Promise<void>;
}

export interface RotationContext {
  readonly secret: VersionedSecret;
  readonly settings: Settings;
  readonly nowMs: () => number;
}

export function newKey(): string {
  return randomBytes(32).toString('hex');
}

function withKey([retiring, ...retired]: StoredRing, key: string, { settings, nowMs }: RotationContext): StoredRing {
  const signsFromMs = nowMs() + SIGNING_DELAY_MS;
  const retentionSec = keyRetentionSec(settings);
  const verifiesUntilMs = retentionSec === undefined ? undefined : signsFromMs + retentionSec * 1000;
  const stillNeeded = retired.filter((old) => (old.verifiesUntilMs ?? Infinity) >= nowMs());
  return [{ key, signsFromMs }, { ...retiring, verifiesUntilMs }, ...stillNeeded];
}

async function createSecret(token: string, context: RotationContext): Promise<void> {
  const { secret } = context;
  const current = await secret.readCurrent();
  if (isFinished(token, current) || (await secret.readPending(token)) !== undefined) return;
  await secret.put({ id: token, text: formatRing(withKey(parseRing(current.text), newKey(), context)) }, 'AWSPENDING');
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
    if (isSound) await secret.promote(token, current.id);
    else await secret.put({ id: rebuiltId(token), text: formatRing(withKey(ring, newKey(), context)) }, 'AWSCURRENT');
  }
  await secret.clearPending(token);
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
export async function dropAllKeys(token: string, { secret }: RotationContext): Promise<void> {
  if ((await secret.readCurrent()).id === token) return;
  await secret.put({ id: token, text: formatRing([{ key: newKey() }]) }, 'AWSCURRENT');
}
