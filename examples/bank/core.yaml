# The security team's file: who approves, under which controls, and what each team may deploy.
# With the files in teams/ it is one estate. main.ts is the same estate as a CDKTF app.
version: 1

compartments:
  security: { description: Controls and their logs }
  production: {}
  transfers: { parent: production }
  cards: { parent: production }
  treasury: { parent: production }

users:
  ciso: {}
  ciso-deputy: {}
  auditor: {}
  transfers-ci: {}
  cards-ci: {}
  treasury-ci: {}

groups:
  security-approvers: { members: [ciso, ciso-deputy] }
  auditors: { members: [auditor] }
  transfers-deployers: { members: [transfers-ci] }
  cards-deployers: { members: [cards-ci] }
  treasury-deployers: { members: [treasury-ci] }

logGroups:
  operator-audit: { compartment: security }

controls:
  strict:
    compartment: security
    resourceType: LINUXHOST
    approverGroups: [security-approvers]
    approvals: 2
    maxDuration: 8h
    log: { group: operator-audit, retentionDays: 180 }
  standard:
    compartment: security
    resourceType: LINUXHOST
    preApproved: [INFRA_DIAG]
    approverGroups: [security-approvers]
    log: { group: operator-audit, retentionDays: 90 }

assignments:
  # Whichever team adds a machine with this tag, its own deploy puts the machine under the strict control.
  card-data:
    control: strict
    select: { tags: { data: cardholder } }
    syslog: { host: siem.example.com }

policies:
  auditing:
    statements:
      - allow group auditors to read all-resources in tenancy
  team-deploys:
    statements:
      - allow group transfers-deployers to manage all-resources in compartment production:transfers
      - allow group cards-deployers to manage all-resources in compartment production:cards
      - allow group treasury-deployers to manage all-resources in compartment production:treasury
      - allow group transfers-deployers, cards-deployers, treasury-deployers to read operator-control in compartment security

checks:
  regulated: [cards]
