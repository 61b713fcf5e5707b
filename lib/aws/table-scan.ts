import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { type FindRows, SCAN_SEGMENTS } from '../core/ports/erasure';
import type { RowKey } from '../core/ports/table';
import { fromItem, toItem } from './attributes';
import { withDeadline } from './deadline';
import { PAGE_DEADLINE_MS, PATIENT_CLIENT } from './table-calls';

/** A scan, because the table has no index by user, and one could not reach the user inside a stored link. */
export function createFindRows(TableName: string): FindRows {
  const client = new DynamoDBClient(PATIENT_CLIENT);
  return async ({ user, userHash }, Segment, afterKey) => {
    const scan = new ScanCommand({
      TableName,
      Segment,
      TotalSegments: SCAN_SEGMENTS,
      ConsistentRead: true,
      ExclusiveStartKey: afterKey === undefined ? undefined : { pk: { S: afterKey } },
      FilterExpression: '#link.#user = :user OR #user = :user OR userHash = :userHash',
      ExpressionAttributeNames: { '#link': 'link', '#user': 'user' },
      ExpressionAttributeValues: toItem({ ':user': user, ':userHash': userHash }),
    });
    const page = await withDeadline('DynamoDB', (options) => client.send(scan, options), PAGE_DEADLINE_MS);
    return {
      rows: (page.Items ?? []).map((item) => ({ key: item.pk?.S as RowKey, fields: fromItem(item) })),
      lastKey: page.LastEvaluatedKey?.pk?.S,
    };
  };
}
