/** How long a function keeps the key ring. */
export const KEY_CACHE_MS = 60_000;

/** How long an app may keep the JWKS. */
export const JWKS_MAX_AGE_SEC = 300;

/** From making a key to its first signature: both caches, and time to spare for the rotation's own steps. */
export const SIGNING_DELAY_MS = 15 * 60_000;
