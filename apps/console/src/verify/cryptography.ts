/** Why this browser cannot check a signature, if it cannot. */
export async function cryptographyFault(): Promise<string | undefined> {
  if (!isSecureContext) {
    return 'Browsers offer no cryptography to a page on plain HTTP. Open the console over HTTPS, or use "tallystick verify".';
  }
  return crypto.subtle.generateKey('Ed25519', false, ['sign', 'verify']).then(
    () => undefined,
    () => 'This browser cannot check Ed25519 signatures. Update it, or use "tallystick verify".',
  );
}

/** Asked before any check, since a verifier that cannot run would report a sound signature as false. */
export async function requireCryptography(): Promise<void> {
  const fault = await cryptographyFault();
  if (fault) throw new Error(fault);
}
