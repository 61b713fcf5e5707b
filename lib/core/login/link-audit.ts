import type { AuthenticLink } from '../links/link';
import type { AuditEvent } from '../ports/audit';
import { type HttpReply, type HttpRequest, type LoginContext, pageReply } from './http';
import { invalidPage } from './pages/pages';

export function auditLink(
  event: AuditEvent,
  link: AuthenticLink | undefined,
  { visitor }: HttpRequest,
  { audit }: LoginContext,
): void {
  audit({ linkId: link?.id, user: link?.user, ...event, ...visitor });
}

/** The log says why; the page is the same for every reason. */
export function refuseLink(
  { reason, detail, link }: { readonly reason?: string; readonly detail?: string; readonly link?: AuthenticLink },
  request: HttpRequest,
  context: LoginContext,
): HttpReply {
  auditLink({ event: 'refused', reason, detail }, link, request, context);
  return pageReply(invalidPage(context.settings), context.settings);
}
