export interface Credentials {
  readonly tenancy: string;
  readonly user: string;
  readonly privateKey: string;
  readonly fingerprint: string;
}

export interface FirstCredentials {
  readonly administrator: Credentials;
  readonly operator: Credentials;
}
