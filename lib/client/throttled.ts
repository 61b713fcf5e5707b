import { AutologinError } from '../base/errors';

/** Nothing was sent. Tell the reader to ask again in `retryAfter` seconds. */
export class Throttled extends AutologinError {
  constructor(readonly retryAfter: number) {
    super('throttled', `This address has had too many messages. Ask again in ${retryAfter} s.`);
  }
}
