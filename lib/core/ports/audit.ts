import { hashId } from '../../base/ids';
import { maskAddresses, redact } from '../../base/redact';
import { toIso } from '../../base/time';
import { EVENT_METRICS, METRIC_DIMENSION, METRIC_NAMESPACE, REASON_METRICS } from '../settings/deployment';

const FORMAT_VERSION = 1;

export interface Visitor {
  readonly ip?: string | undefined;
  readonly forwardedFor?: string | undefined;
  readonly userAgent?: string | undefined;
}

export interface AuditEvent extends Visitor {
  /** `error` is trouble on our side that decided nothing about a job or link. It feeds no metric. */
  readonly event: keyof typeof EVENT_METRICS | 'error';
  readonly reason?: string | undefined;
  readonly detail?: string | undefined;
  readonly jobId?: string | undefined;
  readonly linkId?: string | undefined;
  readonly linkIds?: readonly string[] | undefined;
  readonly user?: string | undefined;
  readonly channel?: string | undefined;
  /** Logged masked. */
  readonly to?: string | undefined;
  readonly messageId?: string | undefined;
  readonly willRetry?: boolean | undefined;
  readonly via?: 'cookie' | 'existing-session' | 'handoff' | undefined;
}

export type Audit = (event: AuditEvent) => void;

/** CloudWatch's embedded metric format: these members make the line count toward the named metrics. */
function metricMembers(names: readonly string[], nowMs: number): string {
  const metrics = names.map((name) => `{"Name":"${name}","Unit":"Count"}`);
  const directive = `{"Namespace":"${METRIC_NAMESPACE}","Dimensions":[["${METRIC_DIMENSION}"]],"Metrics":[${metrics}]}`;
  return `,${names.map((name) => `"${name}":1`)},"_aws":{"Timestamp":${nowMs},"CloudWatchMetrics":[${directive}]}`;
}

export function createAudit(deploymentName: string, nowMs: () => number, writeLine: (line: string) => void): Audit {
  return (event) => {
    const atMs = nowMs();
    const user = event.user && maskAddresses(event.user);
    const line = JSON.stringify({
      version: FORMAT_VERSION,
      time: toIso(atMs),
      event: event.event,
      reason: event.reason,
      detail: event.detail && redact(event.detail),
      jobId: event.jobId && maskAddresses(event.jobId),
      linkId: event.linkId,
      linkIds: event.linkIds,
      user,
      // An id that is itself an address is masked, so this is what finds that user's lines.
      userHash: event.user && user !== event.user ? hashId('user', event.user) : undefined,
      channel: event.channel,
      to: event.to && maskAddresses(event.to),
      messageId: event.messageId,
      willRetry: event.willRetry,
      via: event.via,
      ip: event.ip,
      forwardedFor: event.forwardedFor && redact(event.forwardedFor),
      userAgent: event.userAgent && redact(event.userAgent),
      [METRIC_DIMENSION]: deploymentName,
    });
    if (event.event === 'error') return writeLine(line);
    const metrics: string[] = [EVENT_METRICS[event.event]];
    if (event.reason === 'forged' || event.reason === 'set-up') metrics.push(REASON_METRICS[event.reason]);
    writeLine(`${line.slice(0, -1)}${metricMembers(metrics, atMs)}}`);
  };
}
