import { createECDH, createPrivateKey, createPublicKey, hkdfSync, type KeyObject } from 'node:crypto';
import type { StoredKey, StoredRing } from './ring-format';
import { hmacKey } from './signature';

export interface SessionKeyPair {
  readonly privateKey: KeyObject;
  readonly publicKey: KeyObject;
  readonly publicJwk: Readonly<Record<string, string>>;
}

export interface Key {
  readonly id: string;
  /** Signs links, exactly as Laravel would with the same text. */
  readonly hmac: KeyObject;
  /** Derived on first use, which most keys of a ring never see. */
  readonly sessionKeys: () => SessionKeyPair;
  /** As the ring records them, with Infinity for what it leaves out. */
  readonly keptForSec: number;
  readonly verifiesUntilMs: number;
}

export interface KeyRing {
  readonly signing: Key;
  /** The signing key, except in the minutes after a rotation. */
  readonly newest: Key;
  /** The signing key first, since it made most links. */
  readonly verifying: readonly Key[];
}

/** Bytes for one purpose, which reveal nothing of the key or of any other purpose's bytes. */
export function derive(hmac: KeyObject, purpose: string, length: number): Buffer {
  return Buffer.from(hkdfSync('sha256', hmac, 'cdk-autologin', purpose, length));
}

const P256_ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;

/** FIPS 186-5, A.2.1: 64 spare bits make the reduction to a private scalar unbiased. */
function deriveSessionKeys(hmac: KeyObject, kid: string): SessionKeyPair {
  const scalar = (BigInt(`0x${derive(hmac, 'session key', 40).toString('hex')}`) % (P256_ORDER - 1n)) + 1n;
  const d = Buffer.from(scalar.toString(16).padStart(64, '0'), 'hex');
  const curve = createECDH('prime256v1');
  curve.setPrivateKey(d);
  const point = curve.getPublicKey();
  const jwk = { kty: 'EC', crv: 'P-256', x: point.toString('base64url', 1, 33), y: point.toString('base64url', 33) };
  const privateKey = createPrivateKey({ format: 'jwk', key: { ...jwk, d: d.toString('base64url') } });
  return { privateKey, publicKey: createPublicKey(privateKey), publicJwk: { ...jwk, kid, alg: 'ES256', use: 'sig' } };
}

export function openKey(
  text: string,
  { keptForSec = Infinity, verifiesUntilMs = Infinity }: Omit<StoredKey, 'key'> = {},
): Key {
  const hmac = hmacKey(text);
  const id = derive(hmac, 'key id', 8).toString('hex');
  let pair: SessionKeyPair | undefined;
  return { id, hmac, keptForSec, verifiesUntilMs, sessionKeys: () => (pair ??= deriveSessionKeys(hmac, id)) };
}

/** Which key signs and which verify depends on the time, so a ring is opened once and asked on every use. */
export function openRing([newest, ...previous]: StoredRing): (nowMs: number) => KeyRing {
  const open = (stored: StoredKey) => ({ ...stored, opened: openKey(stored.key, stored) });
  const first = open(newest);
  const all = [first, ...previous.map(open)];
  return (nowMs) => {
    const live = all.filter(({ verifiesUntilMs = Infinity }) => nowMs <= verifiesUntilMs);
    const signing = (live.find(({ signsFromMs = 0 }) => signsFromMs <= nowMs) ?? first).opened;
    return {
      signing,
      newest: first.opened,
      verifying: [signing, ...live.map(({ opened }) => opened).filter((key) => key !== signing)],
    };
  };
}

export function findKey(ring: KeyRing, id: unknown): Key | undefined {
  return ring.verifying.find((key) => key.id === id);
}
