import { EventEmitter } from 'node:events';
import type { OutgoingHttpHeaders } from 'node:http';
import dynalite from 'dynalite';
import type { StandIn } from './aws-call';

/** dynalite, in memory. Its server never listens: it is handed the little that it uses of a request and a response. */
export function dynamoDbStandIn(): StandIn {
  const server = dynalite({ createTableMs: 0 });
  return ({ method, url, headers, body }) =>
    new Promise((resolve) => {
      const request = Object.assign(new EventEmitter(), { method, url, headers });
      const written: OutgoingHttpHeaders = {};
      const response = {
        statusCode: 200,
        setHeader: (name: string, value: string) => {
          written[name.toLowerCase()] = value;
        },
        end: (text = '') => resolve({ status: response.statusCode, headers: written, body: text }),
      };
      server.emit('request', request, response);
      request.emit('data', body);
      request.emit('end');
    });
}
