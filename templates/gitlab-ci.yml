# Checks and reviews the access policy on every merge request, deploys it on merge, and looks for drift on a schedule.
# The repository's package.json must depend on cdktf-opctl. Add a pipeline schedule, and require pipelines to succeed.
stages: [test, deploy]

.opctl:
  image: node:22
  before_script:
    - npm ci

opctl-check:
  extends: .opctl
  stage: test
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - npx --no -- opctl check fleet.yaml

# Fails while access gets wider. To accept that for one commit, add the label that the job prints and run a new pipeline.
opctl-review:
  extends: .opctl
  stage: test
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_DEPTH: '0'
  script:
    - |
      status=0
      npx --no -- opctl review "$CI_MERGE_REQUEST_DIFF_BASE_SHA:./fleet.yaml" fleet.yaml --allow-new --format markdown > access-review.md || status=$?
      cat access-review.md
      if [ "$status" != 2 ]; then exit "$status"; fi
      label="access-approved::$CI_COMMIT_SHA"
      case ",$CI_MERGE_REQUEST_LABELS," in *",$label,"*) exit 0 ;; esac
      echo "Access gets wider. The label $label accepts that."
      exit 2
  artifacts:
    when: always
    expose_as: access review
    paths: [access-review.md]

# These two need a protected runner, tagged opctl, that reaches the backend and has terraform on PATH. Set the protected
# variable OPCTL_HOME to a folder there that holds the backend's config file. Terraform's state is kept in the backend.
opctl-deploy:
  extends: .opctl
  stage: deploy
  tags: [opctl]
  resource_group: opctl
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH && $OPCTL_HOME
  script:
    - npx --no -- opctl deploy fleet.yaml --config "$OPCTL_HOME/config" --shared-state --auto-approve

# Fails if the backend is not as fleet.yaml says.
opctl-drift:
  extends: .opctl
  stage: deploy
  tags: [opctl]
  resource_group: opctl
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" && $OPCTL_HOME
  script:
    - npx --no -- opctl drift fleet.yaml --config "$OPCTL_HOME/config"
