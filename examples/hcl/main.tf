# With a backend running (npm start), from this folder:
#
#   npx opctl provider install terraform.d/plugins
#   export OPCTL_CONFIG=../../.opctl/config
#   terraform init && terraform apply

terraform {
  required_providers {
    opctl = { source = "localhost/opctl/opctl" }
  }
}

resource "opctl_compartment" "billing" {
  name        = "billing"
  description = "Machines of the billing system"
}

resource "opctl_group" "approvers" {
  name        = "billing-approvers"
  description = "Decide who may touch the billing machines"
}

resource "opctl_policy" "approvers" {
  name           = "billing-approvers"
  description    = "Lets the approvers approve, reject and revoke"
  compartment_id = opctl_compartment.billing.id
  statements = [
    "allow group ${opctl_group.approvers.name} to use operator-control-accessrequest in compartment ${opctl_compartment.billing.name}",
  ]
}

resource "opctl_operator_control" "billing" {
  operator_control_name       = "billing"
  compartment_id              = opctl_compartment.billing.id
  resource_type               = "LINUXHOST"
  is_fully_pre_approved       = false
  pre_approved_op_action_list = ["INFRA_DIAG"]
  approver_groups_list        = [opctl_group.approvers.id]

  # An assigned control cannot be deleted, so Terraform has to move its resources to their next one first.
  lifecycle {
    create_before_destroy = true
  }
}

resource "opctl_resource" "machine" {
  for_each       = toset(["billing-1", "billing-2"])
  name           = each.key
  compartment_id = opctl_compartment.billing.id
  resource_type  = "LINUXHOST"
}

resource "opctl_operator_control_assignment" "machine" {
  for_each                = opctl_resource.machine
  operator_control_id     = opctl_operator_control.billing.id
  compartment_id          = each.value.compartment_id
  resource_id             = each.value.id
  resource_name           = each.value.name
  resource_type           = each.value.resource_type
  resource_compartment_id = each.value.compartment_id
  is_enforced_always      = true
}

output "needs_approval" {
  value = opctl_operator_control.billing.approval_required_op_action_list
}
