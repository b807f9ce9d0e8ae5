import { calculateJwkThumbprint, type CryptoKey, importJWK, type JWK } from 'jose';
import { isObject } from './canonical.js';

export interface Jwks {
  keys: JWK[];
}

/** Finds a trusted public key by its RFC 7638 thumbprint. */
export type KeyResolver = (kid: string) => CryptoKey | undefined | Promise<CryptoKey | undefined>;

/** Trusts the Ed25519 keys of a JWKS. Their ids are computed, so a mislabelled key cannot stand in for another. */
export async function trustKeys(jwks: unknown): Promise<KeyResolver> {
  if (!isObject(jwks) || !Array.isArray(jwks.keys)) {
    throw new TypeError('The keys are not a JWKS: expected { "keys": [...] }');
  }
  const keys = new Map<string, CryptoKey>();
  for (const jwk of jwks.keys) {
    if (!isObject(jwk) || jwk.kty !== 'OKP' || jwk.crv !== 'Ed25519' || typeof jwk.x !== 'string') continue;
    const key = { kty: 'OKP', crv: 'Ed25519', x: jwk.x } as const;
    keys.set(await calculateJwkThumbprint(key), await importJWK(key, 'EdDSA'));
  }
  return (kid) => keys.get(kid);
}
