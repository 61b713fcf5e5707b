import { fields, number } from '../../base/shape';
import { type RowKey, type Rows, row, rowKind, type Table } from '../ports/table';

const cancelledKey = rowKind('cancelled-campaign', fields({ atMs: number }));

export function cancellationKeys(campaign: string | undefined): RowKey[] {
  return campaign === undefined ? [] : [cancelledKey(campaign)];
}

/** `rows` must have been read with `cancellationKeys`. */
export function isCancelled(campaign: string | undefined, rows: Rows): boolean {
  return campaign !== undefined && rows.get(cancelledKey(campaign)) !== undefined;
}

/** For good, and for jobs queued later too: the command that queues the campaign may still be running. */
export async function cancelCampaign(campaign: string, table: Table, nowMs: number): Promise<void> {
  await table.write([row(cancelledKey(campaign), { atMs: nowMs }, undefined)]);
}
