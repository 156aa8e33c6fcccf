# The stack "treasury". It takes the standard control, and the strict one while it closes the year.
version: 1

resources:
  ledger-1: { type: LINUXHOST, compartment: treasury }
  ledger-2: { type: LINUXHOST, compartment: treasury }

assignments:
  all:
    control: standard
    select: { compartment: treasury }
  year-end:
    control: strict
    select: { compartment: treasury }
    window: { from: 2035-12-20T00:00:00Z, to: 2036-01-10T00:00:00Z }
