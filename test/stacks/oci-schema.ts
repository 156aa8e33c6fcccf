// The inputs of Oracle's resources, checked against @pulumi/oci 5.7.0, which mirrors the provider's schema.
// A name is required with a leading *, and replaces the object with a trailing !. Its type is a string unless given.
const TAGS = 'defined_tags:map freeform_tags:map';

const TABLE = {
  oci_operator_access_control_operator_control: `*compartment_id *operator_control_name *approver_groups_list:list
    *is_fully_pre_approved:bool *resource_type! approvers_list:list description email_id_list:list notification_topic_id
    number_of_approvers:number pre_approved_op_action_list:list system_message ${TAGS}`,
  oci_operator_access_control_operator_control_assignment: `*compartment_id *is_enforced_always:bool
    *operator_control_id! *resource_compartment_id! *resource_id! *resource_name! *resource_type! comment
    is_auto_approve_during_maintenance:bool is_hypervisor_log_forwarded:bool is_log_forwarded:bool
    remote_syslog_server_address remote_syslog_server_ca_cert remote_syslog_server_port:number time_assignment_from
    time_assignment_to validate_assignment_trigger:number ${TAGS}`,
  oci_identity_compartment: `*name *description compartment_id enable_delete:bool ${TAGS}`,
  oci_identity_user: `*name! *description compartment_id! email ${TAGS}`,
  oci_identity_group: `*name! *description compartment_id! ${TAGS}`,
  oci_identity_user_group_membership: '*group_id! *user_id! compartment_id',
  oci_identity_api_key: '*key_value! *user_id!',
  oci_identity_policy: `*compartment_id! *name! *description *statements:list version_date ${TAGS}`,
  oci_logging_log_group: `*compartment_id *display_name description ${TAGS}`,
  oci_logging_log: `*display_name *log_group_id *log_type! is_enabled:bool retention_duration:number configuration:block ${TAGS}`,
  oci_ons_notification_topic: `*compartment_id *name! description ${TAGS}`,
  oci_ons_subscription: `*compartment_id *endpoint! *protocol! *topic_id! delivery_policy ${TAGS}`,
  oci_events_rule: `*actions:block *compartment_id *display_name *is_enabled:bool condition description ${TAGS}`,
};

const BLOCKS = {
  configuration: 'compartment_id *source:block',
  'configuration.source': '*category *resource *service *source_type parameters:map',
  actions: 'actions:block',
  'actions.actions': '*action_type *is_enabled:bool description function_id stream_id topic_id',
};

function parse(text, path = []) {
  const block = { description: '', attributes: {}, blocks: {}, replacing: [] };
  for (const word of text.split(/\s+/)) {
    const [, star, name, bang, type = 'string'] = /^(\*?)(\w+)(!?)(?::(\w+))?$/.exec(word);
    if (bang) block.replacing.push(name);
    const mode = star ? { required: true } : { optional: true, computed: true };
    if (type === 'block')
      block.blocks[name] = { ...parse(BLOCKS[[...path, name].join('.')], [...path, name]), minItems: star.length };
    else
      block.attributes[name] = {
        description: '',
        type: ['list', 'map'].includes(type) ? [type, 'string'] : type,
        ...mode,
      };
  }
  return block;
}

export const OCI_PROVIDER = parse('region config_file_profile');
export const OCI_RESOURCES = Object.fromEntries(Object.entries(TABLE).map(([type, text]) => [type, parse(text)]));
export const OCI_LOOKUP = parse('*compartment_id name state');
