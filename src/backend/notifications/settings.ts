import type { AddressRange } from './addresses';

export interface MailSettings {
  readonly host: string;
  readonly port: number;
  readonly encryption: 'tls' | 'starttls' | 'none';
  readonly from: string;
  readonly login?: { readonly user: string; readonly pass: string };
  /** The only CAs to trust, in PEM form. Default: Node's. */
  readonly ca?: string;
}

export interface WebhookSettings {
  /** What webhooks may reach besides public addresses. */
  readonly allowedRanges?: readonly AddressRange[];
  /** CAs to trust besides Node's, in PEM form. */
  readonly ca?: string;
}

export interface DeliverySettings {
  readonly mail?: MailSettings;
  readonly webhooks?: WebhookSettings;
}
