# The stack "cards". The selector in core.yaml assigns all of its machines.
version: 1

resources:
  card-vault-1: { type: LINUXHOST, compartment: cards, tags: { data: cardholder } }
  card-vault-2: { type: LINUXHOST, compartment: cards, tags: { data: cardholder } }
