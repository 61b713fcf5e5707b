import type { JsonObject } from '../../base/json';
import { cancelCampaign, cancellationKeys, isCancelled } from '../campaigns/cancellation';
import { readCampaignName } from '../links/campaign-name';
import { revokeCampaignLinks, revokedCampaignKey } from '../links/revocation';
import { readTally } from '../people/history/tally';
import type { ActionContext } from './context';
import type { CampaignReport } from './replies';

export async function campaignStatus(input: JsonObject, { table, history }: ActionContext): Promise<CampaignReport> {
  const campaign = readCampaignName('campaign', input.campaign);
  const [rows, counts] = await Promise.all([
    table.read([revokedCampaignKey(campaign), ...cancellationKeys(campaign)]),
    readTally(campaign, history),
  ]);
  const unrevoked = isCancelled(campaign, rows) ? 'cancelled' : 'active';
  return { campaign, state: rows.get(revokedCampaignKey(campaign)) ? 'revoked' : unrevoked, ...counts };
}

const stopping =
  (stop: typeof cancelCampaign, reason: 'campaign' | 'campaign-cancelled') =>
  async (input: JsonObject, context: ActionContext): Promise<CampaignReport> => {
    const campaign = readCampaignName('campaign', input.campaign);
    await stop(campaign, context.table, context.nowMs());
    context.audit({ event: 'revoked', reason, campaign, actor: context.actor });
    return campaignStatus(input, context);
  };

export const cancelAction = stopping(cancelCampaign, 'campaign-cancelled');
/** The gate drops the jobs of a revoked campaign too. */
export const revokeAction = stopping(revokeCampaignLinks, 'campaign');
