/** Through Oracle's SDK. */
export const validate = (user, { id }, validateOperatorAssignmentDetails = {}, extras = {}) =>
  user.assignments.validateOperatorAssignment({
    ...{ operatorControlAssignmentId: id, validateOperatorAssignmentDetails },
    ...extras,
  });

export const validationOf = async (user, { id }) =>
  (await user.assignments.getAssignmentValidationStatus({ operatorControlAssignmentId: id }))
    .assignmentValidationStatus;

/** The stage that runs, or the one that ended it. */
export function lastStage({ statusDetail }) {
  const { commandName, status, message } = statusDetail.at(-1);
  return `${commandName} ${status}: ${message}`;
}
