# shellcheck shell=bash
# PIPELINE may name another pipeline by its whole path, such as one of a real stock.
measure "production" "$ROOT/pipelines/production.yaml"
measure "production-retrospective" "$ROOT/pipelines/production-retrospective.yaml"
[[ -z ${PIPELINE:-} ]] || measure "${PIPELINE#"${PIPELINE%/*/*}/"}" "$PIPELINE"
