// A route handler checks for itself: it needs the user, and a change to the matcher must not leave it open.
import { sessions } from '../../../sessions';

export async function GET(request, { params }) {
  const session = await sessions.verify(request);
  if (!session) return Response.json({ error: 'Nobody is logged in.' }, { status: 401 });
  return Response.json({ order: (await params).id, user: session.user });
}
