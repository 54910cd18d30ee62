#!/bin/sh
# Solve one instance on a quayplan service and print the solution. Needs curl 7.76 or later, and jq.
#
#     [QUAYPLAN_API_KEY=KEY] examples/solve.sh URL INSTANCE [SECONDS] > solution.json
set -eu
usage="usage: solve.sh URL INSTANCE [SECONDS]"
url=${1:?$usage} instance=${2:?$usage} seconds=${3:-10}

call() {
    path=$1
    shift
    reply=$(curl --silent --show-error --fail-with-body \
        --header "Authorization:${QUAYPLAN_API_KEY:+ Bearer $QUAYPLAN_API_KEY}" "$@" "${url%/}$path") || {
        printf '%s' "$reply" | jq -r .detail >&2
        return 1
    }
    printf '%s\n' "$reply"
}
field() { printf '%s' "$job" | jq -r ".$1"; }

request=$(jq -c --argjson seconds "$seconds" '{instance: ., time_limit: $seconds}' <"$instance")
job=$(printf '%s' "$request" | call /v1/jobs --header 'Content-Type: application/json' --data-binary @-)

# Each request returns as soon as the job ends, or after 30 s.
while [ "$(field status)" = queued ] || [ "$(field status)" = running ]; do
    job=$(call "/v1/jobs/$(field id)?wait=30")
done
if [ "$(field status)" != succeeded ]; then
    echo "job $(field id): $(field 'error // .status')" >&2
    exit 1
fi
call "/v1/jobs/$(field id)/solution"
