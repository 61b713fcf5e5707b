import { AutologinError } from '../../base/errors';
import type { Session } from '../../core/sessions/payload';

declare global {
  namespace Express {
    interface Request {
      /** Set by cdk-autologin's middleware when someone is logged in. */
      autologin?: Session | undefined;
    }
  }
}

export interface MiddlewareOptions {
  /** Pass on an error with status 401 when nobody is logged in. @default true */
  readonly required?: boolean;
}

interface SessionRequest {
  readonly headers: { readonly cookie?: string | undefined; readonly authorization?: string | undefined };
  autologin?: Session | undefined;
}

export type SessionMiddleware = (request: SessionRequest, response: unknown, next: (error?: unknown) => void) => void;

export function middleware(
  verify: (request: SessionRequest) => Promise<Session | null>,
  { required = true }: MiddlewareOptions = {},
): SessionMiddleware {
  return (request, _response, next) => {
    verify(request).then((session) => {
      request.autologin = session ?? undefined;
      if (session || !required) next();
      else next(Object.assign(new AutologinError('not-logged-in', 'Nobody is logged in.'), { status: 401 }));
    }, next);
  };
}
