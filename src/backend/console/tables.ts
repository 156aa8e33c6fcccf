/** The right to act as someone for a while. Its id is the digest of a secret that is not stored. */
export interface PassRow {
  id: string;
  owner_id: string;
  /** The API key that asked for the link. Empty after OpenID Connect. */
  key_id: string;
  /** The owner and the key as they were. Any change ends the pass, and undoing the change does not bring it back. */
  grounds: string;
  expires_at: string;
}

export interface SessionRow extends PassRow {
  token_digest: string;
  /** When it ends unless its owner does something. */
  idle_at: string;
}

export interface ConsoleTables {
  console_links: PassRow;
  console_sessions: SessionRow;
  /** The latest write by Terraform to each object, by the object's id. */
  terraform_writes: { id: string; user_name: string; written_at: string };
}
