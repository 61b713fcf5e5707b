import { AutologinError } from '../../base/errors';
import { splitUrl } from '../../core/signing/received-url';
import type { Signer, VerifyOptions } from './signer';

/** Express answers 403 for it, as Laravel does for a bad and an expired link alike. */
export class InvalidSignatureError extends AutologinError {
  override name = 'InvalidSignatureError';
  readonly status = 403;
  readonly statusCode = 403;

  constructor(readonly reason: 'expired' | 'invalid' = 'invalid') {
    super('invalid-signature', 'Invalid signature.');
  }
}

export interface SignedRequest {
  readonly originalUrl?: string;
  readonly url?: string | undefined;
}

/** Laravel's `signed` middleware, for Express and Connect. */
export function signed(signer: Signer, options?: VerifyOptions) {
  return (request: SignedRequest, _response: unknown, next: (error?: unknown) => void): void => {
    // The origin comes from the signer alone: the sender chooses both Host and the request line.
    const { path, query } = splitUrl(request.originalUrl ?? request.url ?? '');
    const { status } = signer.verify(`${path}?${query}`, options);
    if (status === 'valid') next();
    else next(new InvalidSignatureError(status));
  };
}
