import type { Values } from '../model/fields';

type Test = (type: string, attributes: Values) => boolean;

const always: Test = () => true;
const ofLog: Test = (type) => type === 'opctl_log';
const ofAssignment: Test = (type) => type === 'opctl_operator_control_assignment';
const whileNotForwarding: Test = (_, attributes) => !attributes.is_log_forwarded;

/**
 * The attributes that an import can leave as they are, and when. None may give access that a review of the manifest
 * would miss, so one that could is kept only while it has no effect.
 */
export const KEEPABLE: Readonly<Record<string, Test>> = {
  description: always,
  comment: always,
  system_message: always,
  title: always,
  freeform_tags: always,
  version_date: always,
  notification_topic_id: always,
  display_name: ofLog,
  configuration: ofLog,
  defined_tags: ofLog,
  resource_name: ofAssignment,
  compartment_id: ofAssignment,
  pre_approved_op_action_list: (_, attributes) => attributes.is_fully_pre_approved === true,
  remote_syslog_server_address: whileNotForwarding,
  remote_syslog_server_port: whileNotForwarding,
  remote_syslog_server_ca_cert: whileNotForwarding,
  remote_syslog_framing: whileNotForwarding,
};
