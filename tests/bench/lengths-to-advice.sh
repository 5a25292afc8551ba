# shellcheck shell=bash
# The whole template, with its report. It should take under 5 s on two cores.
measure "lengths-to-advice" "$ROOT/pipelines/lengths-to-advice.yaml" --jobs 2
